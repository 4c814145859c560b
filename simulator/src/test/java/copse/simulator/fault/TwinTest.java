package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.structure.Sharing;
import copse.core.value.Bandwidth;
import copse.core.value.Deliver;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.Prefix;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import copse.core.value.Selector;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A feed that a sends twice, at 10 Mbit/s unless a story says otherwise. */
class TwinTest {
  private static final Selector RANGES =
      new Selector(List.of(), List.of(Prefix.parse("239.1.1.1/32")), Deliver.ALWAYS)
          .withTwin(List.of(Prefix.parse("239.2.1.1/32")));

  private static Plan create(Story story, String members, String rate) {
    RateTable send =
        new RateTable(Bandwidth.ZERO, new TreeMap<>(Map.of(id('a'), Bandwidth.parse(rate))));
    story.create(
        'a',
        "g",
        new GroupSpec(
            story.sites(members),
            new Rates.PerMember(send, RateTable.of(RateTable.UNLIMITED)),
            RANGES,
            Story.NO_ALPHA,
            false,
            Optional.empty()));
    return plan(story);
  }

  private static Plan plan(Story story) {
    return story.view('a', "g").plan().orElseThrow();
  }

  /**
   * From now on each receiver has a stream whose path has stood for 100 ms, which is longer than
   * any packet is on its way.
   */
  private static void demandASteadyStream(Story story, Plan plan) {
    Member sender = plan.served().get(0);
    Map<List<Object>, List<Packets.Hop>> paths = new HashMap<>();
    Map<List<Object>, Instant> changed = new HashMap<>();
    Runnable look =
        () -> {
          List<Packets.Copies> streams =
              List.of(
                  Packets.multicast(story.cluster, plan.version().id(), sender),
                  Packets.twin(story.cluster, plan.version().id(), sender));
          for (Member receiver : plan.served().subList(1, plan.served().size())) {
            boolean isSteady = false;
            for (int stream = 0; stream < 2; stream++) {
              List<Object> key = List.of(receiver, stream);
              List<Packets.Hop> path =
                  streams.get(stream).paths().getOrDefault(receiver.node(), List.of());
              List<Packets.Hop> before = paths.put(key, path);
              if (before != null && !before.equals(path)) {
                changed.put(key, story.cluster.now());
              }
              isSteady |=
                  !path.isEmpty()
                      && !changed
                          .getOrDefault(key, Instant.EPOCH)
                          .plusMillis(100)
                          .isAfter(story.cluster.now());
            }
            assertThat(isSteady).as("a steady stream to %s", receiver).isTrue();
          }
        };
    look.run();
    story.cluster.afterEachStep(any -> look.run());
  }

  @Test
  void onARingTheStreamsGoRoundInOppositeDirections() {
    Story story = new Story(Story.RING);

    Plan plan = create(story, "abce", "10M");

    assertThat(story.rates("g")).isEqualTo("ab10 ae10 bc10 cb10 cd10 dc10 de10 ed10");
    assertThat(Sharing.of(plan.structure())).isEmpty();
    story.settled();
  }

  @Test
  void aRouterThatRestartsStillSaysWhyAStreamIsMissing() {
    Story story = new Story(Story.RING);
    create(story, "ac", "60M");
    story.cluster.cut(link("bc"));
    story.pass(10);

    story.cluster.restart(id('d'));

    assertThat(story.view('d', "g").trouble())
        .contains(new Refusal.LinkClosed(link("bc"), Refusal.LinkClosed.Cause.DOWN));
  }

  @Test
  void whatCannotBeAvoidedIsNamedAndCarriesBoth() {
    Story story = new Story("ab bc ac cd");

    Plan plan = create(story, "ad", "10M");

    assertThat(story.rates("g")).isEqualTo("ab10 ac10 bc10 cd20");
    assertThat(Sharing.of(plan.structure()))
        .containsExactly(new Sharing(id('d'), List.of(link("cd")), List.of(), List.of(id('c'))));
  }

  @Test
  void itPaysToShareNoRouterAndNoDuct() {
    Story routers = new Story("ab ac bc cd ce de af fg gh hi ei");
    Story ducts = new Story("ab bc ad cd ae ef cf").marked("ab cd", Set.of(), Set.of("duct"));

    assertThat(Sharing.of(create(routers, "ae", "10M").structure())).isEmpty();
    assertThat(Sharing.of(create(ducts, "ac", "10M").structure())).isEmpty();
    assertThat(routers.reserved("g")).isEqualTo("ac af ce ei fg gh hi");
    assertThat(ducts.reserved("g")).contains("ef");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ab", "bc", "cd", "de", "ae", "bf", "df"})
  void aCutItsRepairAndTheWayBackLeaveEachReceiverASteadyStream(String cut) {
    Story story = new Story("ab bc cd de ae bf df ag cg");
    demandASteadyStream(story, create(story, "acdf", "10M"));

    story.cluster.cut(link(cut));
    story.pass(40);
    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.UP);
    story.cluster.mend(link(cut));
    story.pass(60);

    assertThat(Sharing.of(plan(story).structure())).isEmpty();
    story.settled();
  }

  @Test
  void aReoptimizationMovesOneStreamAfterTheOther() {
    Story story = new Story("ab2 bc2 ad2 cd2 ae9 ce af9 cf");
    story.cluster.showAdjacencies();
    demandASteadyStream(story, create(story, "ac", "10M"));
    assertThat(story.reserved("g")).isEqualTo("ab ad bc cd");

    List.of("ae", "af").forEach(each -> story.cluster.setCost(link(each), 1));
    story.pass(10);
    assertThat(story.reserved("g")).isEqualTo("ab ad bc cd");
    story.change('a', "g", new Edit.Reoptimize());

    assertThat(story.reserved("g")).isEqualTo("ae af ce cf");
  }

  @Test
  void aLinkThatIsCostedOutIsLeft() {
    Story story = new Story("ab bc ad cd ae ef cf");
    story.cluster.showAdjacencies();
    demandASteadyStream(story, create(story, "ac", "10M"));

    story.cluster.setCost(link("bc"), 1000);
    story.pass(10);

    assertThat(story.reserved("g")).isEqualTo("ad ae cd cf ef");
  }

  @Test
  void aDrainMovesOnlyTheStreamsOnItsLink() {
    Story story = new Story("ab bc ad cd ae ef cf");
    demandASteadyStream(story, create(story, "ac", "10M"));

    story.ask('b', new Request.Drain(id('c'), true));

    assertThat(story.reserved("g")).isEqualTo("ad ae cd cf ef");
  }

  @Test
  void withNoRoomForBothAfterACutEachReceiverKeepsTheStreamThatItHas() {
    Story story = new Story(Story.RING);
    demandASteadyStream(story, create(story, "acd", "60M"));

    story.cluster.cut(link("cd"));
    story.pass(300);

    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.DEGRADED);
    story.settled();
    story.cluster.mend(link("cd"));
    story.pass(20);
    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.UP);
  }

  @Test
  void afterTwoCutsOneStreamIsBetterThanNone() {
    Story story = new Story("ab bc ad cd ae ef cf");
    create(story, "ac", "60M");

    List.of("ab", "cd").forEach(each -> story.cluster.cut(link(each)));
    story.pass(10);

    assertThat(story.rates("g")).isEqualTo("ae60 ef60 fc60");
    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.DEGRADED);
    assertThat(story.view('a', "g").trouble().orElseThrow().describe(Story::name))
        .contains("no room for the twin");
    story.cluster.mend(link("ab"));
    story.pass(30);
    assertThat(plan(story).structure().twin()).isPresent();
  }

  @Test
  void aRangeCannotChangeTreesInOneStep() {
    Story story = new Story(Story.RING);
    GroupSpec spec = create(story, "ac", "10M").version().spec();
    Selector swapped = new Selector(List.of(), RANGES.twin()).withTwin(RANGES.primary());
    GroupSpec wanted =
        new GroupSpec(spec.members(), spec.rates(), swapped, spec.goal(), false, Optional.empty());

    assertThat(
            refusal(
                story.change(
                    'a',
                    "g",
                    new Edit.Update(wanted, Set.of(GroupSetting.MULTICAST, GroupSetting.TWIN)))))
        .contains("take it out first");
  }
}
