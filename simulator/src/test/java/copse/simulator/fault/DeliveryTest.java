package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView.State;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Hazard;
import copse.core.value.Loss;
import copse.core.value.Match;
import copse.core.value.Member;
import copse.core.value.Prefix;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A group's traffic fares no worse than it would with no group. */
class DeliveryTest {
  /** From a to c, routing goes over b. There is a longer way over d. */
  private static final String ONE_DETOUR = "ab bc ad cd2";

  /** And a longer one still over e. */
  private static final String TWO_DETOURS = ONE_DETOUR + " ae2 ce2";

  private static final Duration GAP = Duration.ofMillis(20);

  private Story story = new Story(ONE_DETOUR);

  /** Keeps groups off b, which routing goes on using. */
  private void closeB(String links, long seed) {
    story = new Story(links, seed);
    story.ask('b', new Request.Drain(id('b'), true));
    story.pass(1);
  }

  private Reply create(String bandwidth) {
    Reply reply = story.create('a', "g", spec(bandwidth, Selector.UNICAST));
    story.pass(1);
    return reply;
  }

  private GroupSpec spec(String bandwidth, Selector selector) {
    GroupSpec plain = story.spec("ac", bandwidth);
    return new GroupSpec(
        plain.members(),
        plain.rates(),
        selector,
        Goal.of(Algorithm.LEAN, new Stretch(2)),
        false,
        Optional.empty());
  }

  private UdpFeed feed(int packets, Duration gap) {
    GroupVersion version = story.view('a', "g").version();
    List<Member> members = version.spec().members();
    UdpFeed feed = new UdpFeed(story.cluster, version.id(), members.get(0), members.get(1));
    feed.start(packets, gap);
    return feed;
  }

  private long lostIn(UdpFeed feed, double seconds) {
    long before = feed.missing();
    story.pass(seconds);
    return feed.missing() - before;
  }

  private List<Loss> losses(char router) {
    return ((Reply.Measured) story.ask(router, new Request.Measure("g"))).losses();
  }

  private void assertMembersSee(State state, boolean bypassed) {
    assertThat(List.of(story.view('a', "g"), story.view('c', "g")))
        .allSatisfy(
            view -> {
              assertThat(view.state()).isEqualTo(state);
              assertThat(view.bypassed()).isEqualTo(bypassed);
            });
  }

  private String trouble(char router) {
    return story.view(router, "g").trouble().orElseThrow().describe(Story::name);
  }

  private Epoch epoch() {
    return story.view('a', "g").version().epoch();
  }

  @Test
  void aFirewallOffTheRoutedPathIsGoneRound() {
    closeB(TWO_DETOURS, 1);
    story.at('d').setFirewall(TransitFilter.DROPS_TRANSIT);

    create("10M");

    assertThat(story.reserved("g")).isEqualTo("ae ce");
    assertThat(story.settled()).containsExactly("g");
  }

  @Test
  void withNoWayRoundTheRefusalNamesTheFirewall() {
    closeB(ONE_DETOUR, 1);
    story.at('d').setFirewall(TransitFilter.DROPS_TRANSIT);

    assertThat(refusal(create("10M"))).contains("d, between a and c", "firewall");
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void aProbeThatOrdinaryRoutingLosesTooRefusesNothing() {
    closeB(ONE_DETOUR, 1);
    story.at('b').setFirewall(TransitFilter.DROPS_TRANSIT);
    story.at('d').setFirewall(TransitFilter.DROPS_TRANSIT);

    assertThat(create("10M")).isInstanceOf(Reply.Done.class);
    assertThat(story.reserved("g")).isEqualTo("ad cd");
  }

  @Test
  void aNewFirewallMovesAnIdleGroup() {
    closeB(TWO_DETOURS, 1);
    create("10M");

    story.at('d').setFirewall(TransitFilter.DROPS_TRANSIT);
    story.pass(3);

    assertThat(story.reserved("g")).isEqualTo("ae ce");
  }

  @Test
  void verifyFollowsItsProbesToTheFirewall() {
    create("10M");
    assertThat(((Reply.Verified) story.ask('a', new Request.Verify("g"))).probes())
        .hasSize(2)
        .allMatch(result -> result.firstFault().isEmpty());

    story.at('b').setFirewall(TransitFilter.DROPS_TRANSIT);
    assertThat(((Reply.Verified) story.ask('a', new Request.Verify("g"))).probes())
        .extracting(result -> result.firstFault().orElseThrow().router())
        .containsExactly(id('b'), id('b'));
  }

  @ParameterizedTest
  @CsvSource({
    "1, 700, 0.5",
    "1, 20, 0.27",
    "10, 1, 0.001",
    "10, 1, 0.2",
    "5000, 330, 0.01",
    "1, 20, 1"
  })
  void lossIsLocatedAndCountedExactlyOnceTrafficPauses(int packets, int millis, double share) {
    story = new Story("ab bc");
    create("10M");
    story.cluster.setLoss(link("bc"), share);

    UdpFeed feed = feed(packets, Duration.ofMillis(millis));
    story.pass(12);
    feed.stop();
    story.pass(6);

    Loss exact = new Loss(id('b'), Optional.of(id('c')), feed.missing());
    assertThat(losses('a')).containsExactly(exact);
    assertThat(losses('c')).containsExactly(exact);
  }

  /** The story's checker holds each report against what was really lost. */
  @ParameterizedTest
  @ValueSource(doubles = {0, 0.002})
  void slowAgentsRestartsAndChangesOverstateNothing(double share) {
    for (long seed = 0; seed < 5; seed++) {
      story = new Story(TWO_DETOURS, seed);
      create("50M");
      story.cluster.setLoss(link("bc"), share);
      UdpFeed feed = feed(3, Duration.ofMillis(1));
      story.at('b').slowDown(Duration.ofMillis(30));
      story.pass(3);
      for (char router : "abc".toCharArray()) {
        story.at(router).freeze(story.cluster.upTo(Duration.ofSeconds(3)));
        story.pass(4);
        story.cluster.restart(id(router));
        story.pass(3);
        story.change(router, "g", new Edit.Reoptimize());
      }
      story.ask('b', new Request.Drain(id('b'), true));
      feed.stop();
      story.pass(6);

      assertThat(story.reserved("g")).isEqualTo("ad cd");
      assertThat(feed.missing() > 0).isEqualTo(share > 0);
      assertThat(losses('a').stream().mapToLong(Loss::packets).sum())
          .isLessThanOrEqualTo(feed.missing());
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.05, 0.27, 1})
  void aLossyLinkMovesTheGroupWithinTenSeconds(double share) {
    for (long seed = 0; seed < 10; seed++) {
      closeB(TWO_DETOURS, seed);
      create("10M");
      UdpFeed feed = feed(2, GAP);
      story.pass(3);

      story.cluster.setLoss(link("cd"), share);
      story.pass(10);

      assertThat(story.reserved("g")).isEqualTo("ae ce");
      assertThat(lostIn(feed, 10)).isZero();
      assertMembersSee(State.UP, false);
    }
  }

  @Test
  void withNoWayRoundItStepsAsideAndReturnsWhenTheCauseIsGone() {
    closeB(ONE_DETOUR, 1);
    create("10M");
    UdpFeed feed = feed(2, GAP);

    story.cluster.setLoss(link("cd"), 0.05);
    story.pass(10);
    assertMembersSee(State.DEGRADED, true);
    assertThat(trouble('a')).startsWith("d, on its link to c: it lost");
    assertThat(lostIn(feed, 10)).isZero();

    story.cluster.setLoss(link("cd"), 0);
    assertThat(lostIn(feed, 30)).isZero();
    assertMembersSee(State.UP, false);
    assertThat(story.settled()).containsExactly("g");
  }

  @Test
  void itReturnsEvenIfNoStructureCanBeBuilt() {
    closeB(ONE_DETOUR, 1);
    create("10M");
    feed(2, GAP);
    story.cluster.setLoss(link("cd"), 0.1);
    story.pass(10);
    story.ask('d', new Request.Drain(id('c'), true));
    assertMembersSee(State.DEGRADED, true);

    story.cluster.setLoss(link("cd"), 0);
    story.pass(40);

    assertMembersSee(State.UP, false);
  }

  /** Only traffic shows whether such a link has mended, so the group has to try it. */
  @ParameterizedTest
  @ValueSource(doubles = {0.03, 0.27})
  void aLinkThatStaysLossyIsTriedEverMoreSeldom(double share) {
    closeB(ONE_DETOUR, 1);
    create("10M");
    UdpFeed feed = feed(2, GAP);
    story.cluster.setLoss(link("cd"), share);

    Set<Epoch> epochs = new HashSet<>();
    int lossySeconds = 0;
    for (int second = 0; second < 1200; second++) {
      lossySeconds += lostIn(feed, 1) > 0 ? 1 : 0;
      epochs.add(epoch());
    }

    assertThat(epochs).hasSizeLessThanOrEqualTo(6);
    assertThat(lossySeconds).isLessThanOrEqualTo(60);
  }

  @ParameterizedTest
  @EnumSource(names = {"DROPS_TRANSIT", "DROPS_STREAMS"})
  void aFirewallKeepsTheGroupAsideUntilItChanges(TransitFilter firewall) {
    closeB(ONE_DETOUR, 1);
    create("10M");
    Epoch first = epoch();
    UdpFeed feed = feed(2, GAP);

    story.at('d').setFirewall(firewall);
    story.pass(10);
    assertThat(lostIn(feed, 300)).isZero();
    assertMembersSee(State.DEGRADED, true);
    assertThat(trouble('c')).contains("d, between a and c", "firewall");
    assertThat(epoch()).isEqualTo(first);

    story.at('d').setFirewall(TransitFilter.OPEN);
    assertThat(lostIn(feed, 20)).isZero();
    assertMembersSee(State.UP, false);
  }

  @Test
  void aLossyLinkThatOrdinaryRoutingUsesTooLeavesTheGroupSteering() {
    story = new Story("ab bc");
    create("10M");
    feed(2, GAP);
    story.demandGuarantee(story.view('a', "g").version());

    story.cluster.setLoss(link("bc"), 0.2);
    story.pass(60);
    assertMembersSee(State.DEGRADED, false);

    story.cluster.setLoss(link("bc"), 0);
    story.pass(40);
    assertMembersSee(State.UP, false);
    assertThat(story.view('a', "g").trouble()).isEmpty();
  }

  @Test
  void aLossyLinkOnTheRoutedPathIsLeftIfThereIsAnotherWay() {
    create("10M");
    UdpFeed feed = feed(2, GAP);

    story.cluster.setLoss(link("bc"), 0.2);
    story.pass(10);

    assertThat(story.reserved("g")).isEqualTo("ad cd");
    assertThat(lostIn(feed, 10)).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"DROPS_TRANSIT", "DROPS_STREAMS"})
  void aFirewallOnTheRoutedPathChangesNothing(TransitFilter firewall) {
    create("10M");
    Epoch first = epoch();
    story.at('b').setFirewall(firewall);

    UdpFeed feed = feed(2, GAP);
    story.pass(30);
    feed.stop();
    story.pass(6);

    assertMembersSee(State.UP, false);
    assertThat(epoch()).isEqualTo(first);
    assertThat(losses('a')).containsExactly(new Loss(id('b'), Optional.empty(), feed.missing()));
  }

  @Test
  void lossOfWhatExceedsTheReservationMovesNothing() {
    closeB(TWO_DETOURS, 1);
    create("1M");
    Epoch first = epoch();
    story.cluster.setLoss(link("cd"), 0.6);

    UdpFeed feed = feed(10, GAP);
    story.pass(30);
    feed.stop();
    story.pass(10);

    assertMembersSee(State.UP, false);
    assertThat(epoch()).isEqualTo(first);
    assertThat(losses('a')).extracting(Loss::packets).containsExactly(feed.missing());
  }

  @Test
  void multicastGoesOnWhileUnicastIsAside() {
    closeB(ONE_DETOUR, 1);
    GroupSpec spec = spec("10M", new Selector(List.of(), List.of(Prefix.parse("239.1.1.0/24"))));
    story.create('a', "g", spec);
    feed(2, GAP);

    story.cluster.setLoss(link("cd"), 0.1);
    story.pass(10);

    GroupId group = story.view('a', "g").version().id();
    Member source = spec.members().get(0);
    assertThat(Packets.trace(story.cluster, group, source, spec.members().get(1)).links())
        .containsExactly(link("ab"), link("bc"));
    assertThat(Packets.multicast(story.cluster, group, source).paths()).containsOnlyKeys(id('c'));
  }

  @Test
  void aHazardDegradesTheGroupOnlyWhileItLasts() {
    create("10M");
    Epoch first = epoch();

    story.at('b').setHazards(List.of(new Hazard("an ip rule comes first; move it", true)));
    story.pass(0.5);
    assertMembersSee(State.UP, false);
    story.pass(60);
    assertMembersSee(State.DEGRADED, false);
    assertThat(trouble('c')).isEqualTo("b: an ip rule comes first; move it");

    story.at('b').setHazards(List.of(new Hazard("worth knowing; no more", false)));
    story.pass(1);
    assertMembersSee(State.UP, false);
    assertThat(epoch()).isEqualTo(first);
  }

  @Test
  void aKernelThatStillTakesTheOldPacketsIsNotHeldAgainstItsNeighbour() {
    Selector both = new Selector(List.of(), List.of(Prefix.parse("239.1.1.1/32")));
    story.create('a', "g", spec("10M", both));
    story.cluster.onEachEffect(
        (machine, effect) -> {
          if (effect instanceof Effect.Traced traced && traced.to().equals("COMMIT")) {
            story.at('b').failKernel(Duration.ofSeconds(8));
          }
        });
    GroupSpec multicastOnly = spec("10M", new Selector(List.of(Match.MULTICAST), both.multicast()));
    feed(10, GAP);

    story.change('a', "g", new Edit.Update(multicastOnly, Set.of(GroupSetting.MATCHES)));
    story.pass(20);

    assertThat(losses('a')).isEmpty();
  }

  @Test
  void aHazardShowsAgainAtOnceAfterAChange() {
    create("10M");
    story.at('b').setHazards(List.of(new Hazard("an ip rule comes first; move it", true)));
    story.pass(2);

    story.change('a', "g", new Edit.Resize(Bandwidth.parse("20M")));
    story.pass(0.1);

    assertMembersSee(State.DEGRADED, false);
  }

  @Test
  void anImpairmentLapsesWhenItsRouterDies() {
    create("10M");
    story.at('b').setHazards(List.of(new Hazard("an ip rule comes first; move it", true)));
    story.pass(2);

    story.cluster.kill(id('b'));
    story.pass(9);
    assertMembersSee(State.DEGRADED, false);
    story.pass(12);
    assertMembersSee(State.UP, false);
  }
}
