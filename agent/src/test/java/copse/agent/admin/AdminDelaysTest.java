package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.refusal;
import static copse.agent.admin.FakeAgent.BERN;
import static copse.agent.admin.FakeAgent.OSLO;
import static copse.agent.admin.FakeAgent.ROME;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.structure.Cargo;
import copse.core.structure.Sizing;
import copse.core.structure.Standby;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.structure.Twin;
import copse.core.value.Avoid;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Distance;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import copse.core.value.Usage;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.MeasureGroupRequest;
import copse.proto.admin.v1.PathDelay;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.SharedFate;
import copse.proto.admin.v1.UpdateGroupRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A delay budget, what a group avoids, and a twin. */
class AdminDelaysTest {
  private static final NodeId RIGA = NodeId.parse("10.0.0.4");
  private static final Link FIRST = new Link(OSLO, BERN);
  private static final Link SECOND = new Link(BERN, ROME);
  private static final Link OUT = new Link(BERN, RIGA);
  private static final Link BACK = new Link(ROME, RIGA);

  private AdminBench bench;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    bench = new AdminBench(directory, Quota.DEFAULT);
    bench.agent.names.put(RIGA, "Riga");
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  private static CreateGroupRequest.Builder feed() {
    CreateGroupRequest.Builder request =
        create("video", "oslo", "rome").clearBandwidthBps().addMulticast("239.1.1.1");
    request.getSendBuilder().addEntriesBuilder().setRouter("oslo").setBps(5_000_000);
    return request;
  }

  private GroupSpec asked(CreateGroupRequest.Builder request) {
    bench.api.createGroup(request.build());
    return ((Request.Create) bench.agent.submitted.remove(0)).spec();
  }

  private static Subgraph timed(Map<Link, Integer> millis) {
    Map<Link, Distance> costs = new HashMap<>();
    Map<Link, Delay> delays = new HashMap<>();
    millis.forEach(
        (link, time) -> {
          costs.put(link, new Distance(2));
          delays.put(link, Delay.ofMillis(time));
        });
    return new Subgraph(costs, delays);
  }

  /**
   * The group takes 1 + 2 ms through bern. Its twin or standby leaves bern for riga, and takes 1 +
   * 3 + 4.
   */
  private void stand(CreateGroupRequest.Builder request) {
    GroupSpec spec = asked(request);
    GroupView plain = FakeAgent.view("video", GroupView.State.UP, spec);
    Structure structure =
        plain
            .plan()
            .orElseThrow()
            .structure()
            .with(
                timed(Map.of(FIRST, 1, SECOND, 2)),
                request.getProtect()
                    ? new Standby(
                        timed(Map.of(OUT, 3, BACK, 4)), List.of(FIRST), List.of(), List.of("duct"))
                    : Standby.NONE)
            .with(
                Optional.of(new Twin(OSLO, timed(Map.of(FIRST, 1, OUT, 3, BACK, 4))))
                    .filter(any -> spec.selector().hasTwin()))
            .withRisks(
                request.getProtect()
                    ? Map.of()
                    : Map.of(SECOND, Set.of("duct"), BACK, Set.of("duct")));
    Plan plan =
        new Plan(
            plain.version(),
            structure,
            new TreeMap<>(),
            spec.memberRates().map(rates -> Sizing.of(structure, rates, Cargo.BOTH)));
    bench.agent.groups.add(
        new GroupView(
            plain.version(),
            plain.state(),
            plain.role(),
            Optional.of(plan),
            plain.absent(),
            plain.trouble(),
            plain.born()));
  }

  private Group shown(boolean omitDelays) {
    return bench
        .api
        .getGroup(GetGroupRequest.newBuilder().setName("video").setOmitDelays(omitDelays).build())
        .getGroup();
  }

  private List<String> differences(CreateGroupRequest.Builder wanted, String... settings) {
    UpdateGroupRequest request =
        UpdateGroupRequest.newBuilder()
            .setGroup(wanted.setName("video"))
            .addAllSettings(List.of(settings))
            .setCompareOnly(true)
            .build();
    return bench.api.updateGroup(request).getDifferencesList().stream()
        .map(each -> each.getSetting() + ": " + each.getBefore() + " -> " + each.getAfter())
        .toList();
  }

  @Test
  void aRequestTakesAllThreeAndGetsNoAlpha() {
    GroupSpec spec =
        asked(
            feed()
                .setMaxDelayMs(20.5)
                .addAvoid("Satellite")
                .addAvoid("RIGA")
                .addAvoid("10.9.9.9")
                .addTwinMulticast("239.2.1.1"));

    assertThat(spec.goal().maxDelay()).contains(new Delay(20_500_000));
    assertThat(spec.goal().avoid())
        .isEqualTo(new Avoid(Set.of("satellite"), Set.of(RIGA, NodeId.parse("10.9.9.9"))));
    assertThat(spec.selector().primary()).containsExactly(Prefix.parse("239.1.1.1"));
    assertThat(spec.selector().twin()).containsExactly(Prefix.parse("239.2.1.1"));
    assertThat(spec.goal().givenAlpha()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, -1, 10_001, Double.NaN})
  void aBudgetOutOfRangeIsInvalid(double millis) {
    assertThat(refusal(() -> asked(feed().setMaxDelayMs(millis))))
        .startsWith("INVALID_ARGUMENT")
        .contains("10 s");
  }

  @Test
  void mistakesAreNamed() {
    assertThat(refusal(() -> asked(feed().addAvoid("satelite"))))
        .contains("unknown_router: cannot avoid 'satelite'", "did you mean 'satellite'?");
    assertThat(refusal(() -> asked(feed().addAvoid("brn")))).contains("did you mean 'bern'?");
    assertThat(refusal(() -> asked(feed().addAvoid("rome"))))
        .endsWith("invalid: rome is a member, so the group cannot avoid it");
    assertThat(refusal(() -> asked(feed().addAvoid(" ")))).contains("empty word");
    assertThat(refusal(() -> asked(feed().clearMulticast().addTwinMulticast("239.2.1.1"))))
        .contains("give the first with --multicast");
    assertThat(bench.agent.submitted).isEmpty();
  }

  @Test
  void aWordMayBeATagAndARouter() {
    stand(feed().addAvoid("riga"));
    bench.agent.tags.add("riga");

    assertThat(differences(feed().addAvoid("riga")))
        .containsExactly("avoid: Riga -> riga (tag and router)");
    bench.agent.groups.clear();
    stand(feed().addAvoid("riga"));
    assertThat(shown(false).getAvoidList()).containsExactly("riga");
  }

  @Test
  void aTagThatNoLinkHasAnyLongerStaysValidForItsGroup() {
    stand(feed().addAvoid("sea"));
    bench.agent.tags.clear();

    assertThat(differences(feed().addAvoid("sea"))).isEmpty();
    assertThat(asked(feed().addAvoid("sea")).goal().avoid().tags()).containsExactly("sea");
    assertThat(refusal(() -> asked(feed().setName("other").addAvoid("sea"))))
        .contains("cannot avoid 'sea'");
  }

  @Test
  void eachIsSetOnItsOwn() {
    stand(feed().setMaxDelayMs(20).addTwinMulticast("239.2.1.1"));

    assertThat(differences(feed().setMaxDelayMs(20).addTwinMulticast("239.2.1.1"))).isEmpty();
    assertThat(differences(CreateGroupRequest.newBuilder().addTwinMulticast("239.3.1.1"), "twin"))
        .containsExactly("twin: 239.2.1.1/32 -> 239.3.1.1/32");
    assertThat(differences(CreateGroupRequest.newBuilder().addMulticast("239.3.1.1"), "multicast"))
        .containsExactly("multicast: 239.1.1.1/32 -> 239.3.1.1/32");
    assertThat(
            differences(
                CreateGroupRequest.newBuilder().setProtect(true),
                "twin",
                "protection",
                "max_delay"))
        .containsExactly(
            "protection: none -> links", "max_delay: 20ms -> none", "twin: 239.2.1.1/32 -> none");
    assertThat(differences(CreateGroupRequest.newBuilder().setAlpha(2), "alpha"))
        .containsExactly("alpha: none -> 2");
  }

  @Test
  void aTwinIsShownWithWhatItShares() {
    stand(feed().addTwinMulticast("239.2.1.1"));

    Group group = shown(false);
    GroupStructure structure = group.getStructure();

    assertThat(group.getMulticastList()).containsExactly("239.1.1.1/32");
    assertThat(group.getTwinMulticastList()).containsExactly("239.2.1.1/32");
    assertThat(structure.hasLimits()).isFalse();
    assertThat(structure.getTwinList())
        .map(
            link ->
                tuple(
                    link.getA().getName(),
                    link.getB().getName(),
                    link.getDelayMs(),
                    link.getAToBBps() + link.getBToABps()))
        .containsExactly(
            tuple("oslo", "bern", 1.0, 10_000_000L),
            tuple("bern", "Riga", 3.0, 5_000_000L),
            tuple("rome", "Riga", 4.0, 5_000_000L));
    assertThat(structure.getDelaysList())
        .map(pair -> tuple(pair.getTo().getName(), pair.getDelayMs(), pair.getTwinDelayMs()))
        .containsExactly(tuple("rome", 3.0, 8.0));
    SharedFate shared = structure.getShared(0);
    assertThat(shared.getLinksList()).containsExactly(structure.getTwin(0));
    assertThat(shared.getRisksList()).containsExactly("duct");
    assertThat(shared.getRoutersList()).map(Router::getName).containsExactly("bern");
    GroupSummary summary =
        bench.api.listGroups(ListGroupsRequest.getDefaultInstance()).getGroups(0);
    assertThat(summary.getLinkCount()).isEqualTo(4);
    assertThat(summary.getCost()).isEqualTo(structure.getCost()).isEqualTo(10);
  }

  @Test
  void standbyPathsTellHowFarTheyMissTheBudget() {
    stand(feed().setMaxDelayMs(5).setProtect(true));

    assertThat(shown(false).getStructure().getStandbyOverrunMs()).isEqualTo(3);
    assertThat(shown(false).getStructure().getUnprotectedRisksList()).containsExactly("duct");
    assertThat(shown(true).getStructure().hasStandbyOverrunMs()).isFalse();
    assertThat(shown(true).getStructure().getDelaysList()).isEmpty();
  }

  @Test
  void aLinkIsMeasuredByItsSlowerEndAndAPathOnlyIfAllItsLinksAre() {
    stand(feed().addTwinMulticast("239.2.1.1"));
    Usage idle =
        new Usage(Bandwidth.ZERO, Bandwidth.ZERO, Map.of(), new MemberCounters(0, 0, 0), Map.of());
    bench.agent.reply =
        completedFuture(
            new Reply.Measured(
                new TreeMap<>(
                    Map.of(
                        OSLO, Optional.of(idle.with(Map.of(BERN, Delay.ofMillis(1.5)))),
                        BERN,
                            Optional.of(
                                idle.with(
                                    Map.of(OSLO, Delay.ofMillis(1), ROME, Delay.ofMillis(2)))),
                        ROME, Optional.empty())),
                List.of()));

    PathDelay measured =
        bench
            .api
            .measureGroup(MeasureGroupRequest.newBuilder().setName("video").build())
            .getDelays(0);

    assertThat(measured.getDelayMs()).isEqualTo(3.5);
    assertThat(measured.hasTwinDelayMs()).isFalse();
  }

  @Test
  void tooLateIsToldInNumbersWithTheLinkInTheWay() throws IOException {
    Refusal full = new Refusal.LinkFull(FIRST, FakeAgent.TEN_MBIT, new Bandwidth(7));
    bench.agent.reply =
        completedFuture(
            new Reply.Refused(
                new Refusal.TooLate(
                    ROME, OSLO, Delay.ofMillis(9), Delay.ofMillis(7), Optional.of(full))));

    RefusalInfo info =
        RefusalInfo.parseFrom(
            AdminBench.failure(() -> asked(feed())).getTrailers().get(Denial.DETAILS));

    assertThat(info.getPairList()).map(Router::getName).containsExactly("rome", "oslo");
    assertThat(List.of(info.getLeastDelayMs(), info.getMaxDelayMs())).containsExactly(9.0, 7.0);
    assertThat(info.getLinkList()).map(Router::getName).containsExactly("oslo", "bern");
    assertThat(info.getFreeBps()).isEqualTo(7);
  }
}
