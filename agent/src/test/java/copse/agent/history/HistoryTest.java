package copse.agent.history;

import static copse.agent.admin.FakeAgent.BERN;
import static copse.agent.admin.FakeAgent.OSLO;
import static copse.agent.admin.FakeAgent.ROME;
import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.admin.EventMessages;
import copse.agent.admin.FakeAgent;
import copse.agent.admin.GroupText;
import copse.agent.admin.Narrative;
import copse.agent.state.EventTimes;
import copse.agent.wire.ValueCodec;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.GroupView.Role;
import copse.core.group.GroupView.State;
import copse.core.group.Plan;
import copse.core.structure.Standby;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Distance;
import copse.core.value.GroupSpec;
import copse.core.value.Interest;
import copse.core.value.Link;
import copse.core.value.Loss;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Origin;
import copse.core.value.Priority;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.proto.peer.v1.Sighting;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Three routers see a group with clocks of their own, and what they saw is merged. */
class HistoryTest {
  private static final Instant NOON = Instant.parse("2027-03-06T12:00:00Z");
  private static final Link EAST = new Link(BERN, ROME);
  private static final Refusal CUT = new Refusal.LinkClosed(EAST, Refusal.LinkClosed.Cause.DOWN);
  private static final GroupView SAMPLE = FakeAgent.view("video");
  private static final GroupSpec SPEC = SAMPLE.version().spec().with(new Origin("ann", "ann", ""));
  private static final Structure BY_BERN = SAMPLE.plan().orElseThrow().structure();
  private static final Structure DIRECT =
      BY_BERN.with(new Subgraph(Map.of(new Link(OSLO, ROME), new Distance(5))), Standby.NONE);

  private final FakeAgent agent = new FakeAgent();
  private final EventMessages messages =
      new EventMessages(new GroupText(agent::nameOf, agent::defaultPrefixes));
  private final Map<String, Sighting> recorded = new LinkedHashMap<>();
  private final Map<NodeId, Diary> diaries = new HashMap<>();
  private final Map<NodeId, Duration> skews = new HashMap<>();

  private static GroupView view(GroupSpec spec, Epoch epoch, Structure structure) {
    GroupVersion version = new GroupVersion(SAMPLE.version().id(), epoch, spec, false);
    Plan plan = new Plan(version, structure, new TreeMap<>(), Optional.empty());
    return new GroupView(
        version,
        epoch.phase().isWaiting() ? State.BOOKED : State.UP,
        Role.MEMBER,
        Optional.of(plan),
        plan.absent(),
        Optional.empty(),
        NOON);
  }

  /** Numbered by a clock that says noon. */
  private static Epoch epoch(int revision, int build) {
    return new Epoch(NOON.toEpochMilli() + revision, NOON.toEpochMilli() + build, OSLO);
  }

  private static GroupView troubled(GroupView group, State state, Link... failed) {
    return new GroupView(
        group.version(),
        state,
        group.role(),
        group.plan().filter(any -> state != State.REPAIRING),
        group.absent(),
        Optional.of(CUT),
        NOON,
        Set.of(failed),
        false);
  }

  private static GroupView gone(GroupView group, String by) {
    return new GroupView(
        group.version().asDeleted(by),
        State.GONE,
        group.role(),
        Optional.empty(),
        group.absent(),
        Optional.empty(),
        NOON);
  }

  private Moment at(int second, NodeId router) {
    return new Moment(
        NOON.plusSeconds(second).plus(skews.getOrDefault(router, Duration.ZERO)),
        Duration.ofSeconds(second));
  }

  private Diary start(NodeId router, GroupView group) {
    Diary diary =
        new Diary(router, messages, seen -> recorded.put(seen.getEvent().getId(), seen), group);
    diaries.put(router, diary);
    return diary;
  }

  private void see(int second, GroupView group, NodeId... routers) {
    for (NodeId router : routers) {
      Moment now = at(second, router);
      // The core gives each router the group's birth by its own clock.
      GroupView own =
          new GroupView(
              group.version(),
              group.state(),
              router.equals(BERN) ? Role.TRANSIT : Role.MEMBER,
              group.plan(),
              group.absent(),
              group.trouble(),
              at(0, router).time(),
              group.failed(),
              false);
      if (diaries.containsKey(router)) {
        diaries.get(router).see(own, now);
      } else {
        start(router, own).open(now);
      }
    }
  }

  private void restart(int second, GroupView stored, NodeId router) {
    start(router, stored).resume(seenBy(router), at(second, router));
  }

  private void lose(int second, long total, NodeId... routers) {
    Stream.of(routers)
        .forEach(
            router ->
                diaries
                    .get(router)
                    .lost(new Loss(BERN, Optional.of(ROME), total), at(second, router)));
  }

  private List<Sighting> seenBy(NodeId... routers) {
    return Stream.of(routers)
        .flatMap(
            router ->
                recorded.values().stream()
                    .filter(seen -> seen.getWitness().equals(ValueCodec.encode(router))))
        .toList();
  }

  /** Each event after its seconds since noon. */
  private List<String> story(NodeId... answering) {
    return Narrative.of(seenBy(answering), NOON.plus(Duration.ofDays(30))).stream()
        .map(
            event ->
                Duration.between(NOON, EventTimes.start(event)).toSeconds()
                    + " "
                    + event.getMessage())
        .toList();
  }

  @ParameterizedTest
  @CsvSource({
    "10.0.0.1, 0",
    "10.0.0.1, 400",
    "10.0.0.1, -400",
    "10.0.0.2, 400",
    "10.0.0.2, -400",
    "10.0.0.3, -400"
  })
  void eachEventIsToldOnceAndInOrderWhicheverClockIsWrong(String wrong, int days) {
    skews.put(NodeId.parse(wrong), Duration.ofDays(days));
    GroupView first = view(SPEC, epoch(0, 0), BY_BERN);
    GroupSpec urgent = SPEC.with(new Priority(2)).with(new Origin("ann", "bob", ""));
    GroupView last = view(urgent, epoch(2, 2), DIRECT);
    see(0, first, OSLO, BERN, ROME);
    lose(11, 30, OSLO, BERN, ROME);
    lose(15, 70, OSLO, BERN, ROME);
    see(20, troubled(first, State.UP, EAST), OSLO, BERN, ROME);
    lose(31, 71, OSLO, BERN, ROME);
    see(40, view(SPEC, epoch(0, 1), DIRECT), OSLO, ROME);
    see(50, last, OSLO, ROME);
    see(60, gone(last, "eve"), OSLO, ROME);

    assertThat(story(OSLO, BERN, ROME))
        .containsExactly(
            "0 created by ann: 10 Mbit/s for oslo,rome, on oslo - bern, bern - rome",
            "10 lost 70 packets on the link from bern to rome",
            "20 failed over from the link bern - rome",
            "30 lost 1 packet on the link from bern to rome",
            "40 moved off oslo - bern, bern - rome onto oslo - rome: link bern - rome is down",
            "50 changed by bob: priority 2 (was 4)",
            "60 deleted by eve")
        .isEqualTo(story(ROME, BERN, OSLO))
        .isEqualTo(story(OSLO, ROME));
  }

  @Test
  void aRouterThatWasDownAddsNothingLate() {
    GroupView first = view(SPEC, epoch(0, 0), BY_BERN);
    GroupView moved = view(SPEC, epoch(0, 1), DIRECT);
    see(0, first, OSLO, BERN, ROME);
    see(10, moved, OSLO);
    see(20, gone(moved, "eve"), OSLO);
    restart(900, first, ROME);
    see(901, troubled(first, State.REPAIRING), ROME);
    see(902, gone(moved, "eve"), ROME);

    assertThat(story(OSLO, BERN, ROME))
        .map(line -> line.substring(0, 8))
        .containsExactly("0 create", "10 moved", "20 delet");
  }

  @Test
  void aRouterThatMissedTheEndTellsOfNoTroubleAfterIt() {
    GroupView first = view(SPEC, epoch(0, 0), DIRECT);
    see(0, first, OSLO, ROME);
    see(20, gone(first, "eve"), OSLO);
    restart(22, first, ROME);
    see(23, troubled(first, State.REPAIRING), ROME);
    see(23, gone(first, "eve"), ROME);

    assertThat(story(OSLO, ROME)).hasSize(2).endsWith("20 deleted by eve");
  }

  @Test
  void troubleIsNotToldAgainAfterARestart() {
    GroupView first = view(SPEC, epoch(0, 0), BY_BERN);
    see(0, first, OSLO, ROME);
    see(10, troubled(first, State.DEGRADED), OSLO, ROME);
    restart(20, first, ROME);
    see(25, troubled(first, State.DEGRADED), ROME);
    see(30, first, OSLO, ROME);

    assertThat(story(OSLO, ROME))
        .hasSize(3)
        .endsWith("10 is DEGRADED: link bern - rome is down", "30 is UP");
  }

  @Test
  void aRouterThatComesWithAChangeDoesNotTakeItForTheCreation() {
    see(0, view(SPEC, epoch(0, 0), DIRECT), OSLO, ROME);
    see(10, view(SPEC, epoch(1, 1), BY_BERN), ROME, BERN);

    assertThat(story(BERN, ROME))
        .hasSize(3)
        .endsWith(
            "10 reoptimized by ann",
            "10 moved off oslo - rome onto oslo - bern, bern - rome, for the change by ann");
  }

  @Test
  void aBookingStartsAndEndsAndIsAtRisk() {
    GroupSpec daily =
        SPEC.booked(
            Optional.of(
                new Schedule(
                    Optional.of(NOON.plusSeconds(100)),
                    Optional.of(NOON.plusSeconds(200)),
                    Optional.of(Duration.ofDays(1)),
                    ZoneOffset.UTC)));
    GroupView waiting = view(daily, epoch(0, 0).waitingFor(0), DIRECT);
    GroupView running = view(daily, epoch(0, 1), DIRECT);
    GroupView next = view(daily, epoch(0, 1).waitingFor(1), DIRECT);
    see(0, waiting, OSLO, ROME);
    see(10, troubled(waiting, State.BOOKED), OSLO, ROME);
    see(20, waiting, OSLO, ROME);
    see(100, running, OSLO, ROME);
    see(200, next, OSLO);
    restart(900, running, ROME);
    see(900, next, ROME);

    assertThat(story(OSLO, ROME))
        .hasSize(5)
        .endsWith(
            "10 is BOOKED, and at risk: link bern - rome is down",
            "20 is BOOKED",
            "100 its slot started",
            "200 its slot ended");
    see(1000, gone(next, ""), OSLO);
    assertThat(story(OSLO)).endsWith("1000 ended, as its time was up");
  }

  @Test
  void excessCountsFromWhatTheKernelHadAtTheStart() {
    see(0, view(SPEC, epoch(0, 0), BY_BERN), OSLO);
    BiFunction<Long, Long, MemberCounters> counters =
        (bytes, drops) ->
            new MemberCounters(0, bytes, 0, 0, drops, Map.of(), Map.of(BERN, drops), Interest.NONE);
    diaries.get(OSLO).countFrom(counters.apply(5000L, 50L));
    diaries.get(OSLO).metered(counters.apply(6000L, 50L), at(11, OSLO));
    diaries.get(OSLO).metered(counters.apply(8000L, 53L), at(12, OSLO));

    assertThat(story(OSLO))
        .hasSize(3)
        .endsWith(
            "10 oslo sent 3000 bytes over its rate",
            "11 dropped 3 packets of excess on the link from oslo to bern");
  }

  @Test
  void multicastThatARouterCannotSendOnIsASpellForEachCause() {
    see(0, view(SPEC, epoch(0, 0), BY_BERN), BERN);
    BiFunction<Long, Long, MemberCounters> counters =
        (expired, oversize) ->
            new MemberCounters(0, 0, expired, oversize, 0, Map.of(), Map.of(), Interest.NONE);
    diaries.get(BERN).metered(counters.apply(40L, 0L), at(11, BERN));
    diaries.get(BERN).metered(counters.apply(90L, 1L), at(12, BERN));

    assertThat(story(BERN))
        .endsWith(
            "10 lost 90 packets of multicast at bern to a low TTL",
            "11 lost 1 packet of multicast at bern to a small MTU");
  }
}
