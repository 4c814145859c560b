package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView.State;
import copse.core.value.Author;
import copse.core.value.Bandwidth;
import copse.core.value.BookingRefusal;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Origin;
import copse.core.value.Priority;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Times are seconds from the story's beginning. */
class BookingTest {
  private static final String LINE = "ab bc";

  private Story story = onTime(Story.RING);

  @Test
  void aBookingHasNothingInTheKernelUntilItsStartAndEndsByItself() {
    book("match", "ac", "60M", 100, 200);

    story.passTo(95);
    assertThat(story.view('c', "match").state()).isEqualTo(State.BOOKED);
    assertThat(story.view('c', "match").isAtRisk()).isFalse();
    assertThat(story.reserved("match")).isEmpty();
    assertRuns("match", 100, 200);
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void itNeedsNotTheRouterThatTookIt() {
    assertThat(story.create('e', "match", booked("ac", "60M", 100, 200)))
        .isInstanceOf(Reply.Done.class);
    story.cluster.kill(id('e'));

    assertRuns("match", 100, 200);
  }

  @Test
  void bookingsThatFollowEachOtherHaveTheSameBandwidthAndTraffic() {
    story = onTime(LINE);
    GroupSpec both = story.spec("ac", "100M");
    story.create('a', "first", both.booked(story.times(100, 200)));
    story.create('c', "second", both.booked(story.times(200, 300)));

    story.passTo(199.9);
    assertThat(story.reserved("first")).isEqualTo("ab bc");
    assertThat(story.reserved("second")).isEmpty();
    story.passTo(200.2);
    assertThat(story.reserved("first")).isEmpty();
    assertThat(story.view('a', "second").state()).isEqualTo(State.UP);
  }

  @Test
  void aRequestGoesRoundABookingAndIsThenRefusedWithItsNameAndTheFirstFreeSlot() {
    book("match", "ac", "60M", 100, 200);
    book("rerun", "ac", "60M", 200, 300);
    assertThat(story.create("plain", "ac", "60M")).isInstanceOf(Reply.Done.class);
    assertThat(story.reserved("plain")).isEqualTo("ae cd de");

    assertThat(refusal(story.create('a', "late", booked("ac", "60M", 150, 250))))
        .isEqualTo(
            "link b - c is full: 60 Mbit/s wanted, 40 Mbit/s free; it is promised to group 'match' at %s;"
                    .formatted(story.time(150))
                + " the first free slot starts at "
                + story.time(300));
    assertThat(refusal(story.create("open", "ac", "60M")))
        .contains("'match' at " + story.time(100));
  }

  @Test
  void theFirstFreeSlotIsFreeOnEveryLink() {
    story = onTime(LINE);
    book("west", "ab", "60M", 100, 200);
    book("east", "bc", "60M", 250, 400);

    assertThat(refusal(story.create('a', "g", booked("ac", "60M", 100, 200))))
        .contains("'west'")
        .endsWith("starts at " + story.time(400));
  }

  @Test
  void aBookingKeepsItsTraffic() {
    GroupSpec spec = story.spec("ac", "1M");
    story.create('a', "match", spec.booked(story.times(100, 200)));

    assertThat(refusal(story.create('a', "g", spec)))
        .contains(
            "would claim the traffic",
            "'match' at " + story.time(100),
            "starts at " + story.time(200));
  }

  @Test
  void aGroupThatEndsInTimeMayUseABookedLink() {
    story = onTime(LINE);
    book("match", "ac", "100M", 100, 200);

    assertThat(refusal(story.create('a', "long", story.lasting(Duration.ofSeconds(120), "ac"))))
        .contains("'match'");
    assertThat(story.create('a', "short", story.lasting(Duration.ofSeconds(90), "ac")))
        .isInstanceOf(Reply.Done.class);
    assertRuns("match", 100, 200);
  }

  @Test
  void aCreatorWhoseClockIsBehindCannotSlipALifetimeUnderABooking() {
    story = onTime(LINE);
    book("match", "bc", "100M", 100, 200);
    story.cluster.setClock(id('a'), Duration.ofHours(-3));
    story.pass(1);

    assertThat(refusal(story.create('a', "long", story.lasting(Duration.ofHours(1), "bc"))))
        .contains("'match'");
  }

  @Test
  void aSeriesRunsInEachSlotAndLendsTheTimeBetween() {
    story = onTime(LINE);
    story.create(
        'a',
        "hourly",
        story.spec("ac", "100M").booked(story.series(100, 200, Duration.ofHours(1))));
    book("between", "ac", "100M", 200, 3700);

    assertThat(refusal(story.create('a', "g", booked("ac", "1M", 36_000, 36_101))))
        .contains("'hourly' at " + story.time(36_100));
    assertRuns("hourly", 100, 200);
    assertThat(story.view('b', "hourly").slot())
        .contains(new Slot(story.time(3700), story.time(3800)));
    story.passTo(3700.3);
    assertThat(story.at('b').group("between")).isEmpty();
    assertThat(story.reserved("hourly")).isEqualTo("ab bc");
  }

  @Test
  void itSurvivesRestartsBeforeAndDuringItsSlot() {
    story.create(
        'a', "g", story.spec("ac", "10M").booked(story.series(100, 130, Duration.ofSeconds(60))));
    restartAll();
    story.passTo(110);
    restartAll();

    story.passTo(129.9);
    assertThat(story.reserved("g")).isEqualTo("ab bc");
    story.passTo(130.1);
    assertThat(story.reserved("g")).isEmpty();
    assertRuns("g", 160, 190);
  }

  @Test
  void agentsThatWereDownForManySlotsTakeUpThePresentOne() {
    story.create(
        'a', "g", story.spec("ac", "10M").booked(story.series(100, 130, Duration.ofSeconds(60))));
    story.passTo(110);
    story.cluster.machines().forEach(machine -> story.cluster.kill(machine.id()));
    story.passTo(6140);
    restartAll();

    story.passTo(6145);
    assertThat(story.reserved("g")).isEmpty();
    assertRuns("g", 6160, 6190);
  }

  @ParameterizedTest
  @CsvSource({"a, 50", "b, 50", "c, 50", "a, -86400", "b, -86400", "c, 86400", "a, 150", "b, 4"})
  void oneWrongClockNeitherStartsNorEndsIt(char router, int seconds) {
    story.cluster.setClock(id(router), Duration.ofSeconds(seconds));
    story.pass(1);
    book("g", "ac", "10M", 100, 200);
    story.passTo(20);
    story.at(router).stepClock(Duration.ofSeconds(3L * seconds));
    restartAll();

    assertRuns("g", 100, 200);
  }

  @Test
  void ofTwoRoutersTheOneWhoseTimersRememberTheTimeDecides() {
    story = onTime("ab");
    book("g", "ab", "10M", 100, 200);
    story.cluster.setClock(id('a'), Duration.ofSeconds(70));
    story.pass(3);

    assertThat(story.view('a', "g").isAtRisk()).isTrue();
    story.passTo(95);
    assertThat(story.reserved("g")).isEmpty();
    story.passTo(199);
    assertThat(story.view('a', "g").state()).isEqualTo(State.UP);
    story.passTo(200.1);
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void twoClocksThatDifferTakeNoBookingUntilOneIsSet() {
    story = onTime("ab");
    story.cluster.setClock(id('a'), Duration.ofDays(-3650));
    story.pass(1);

    assertThat(refusal(story.create('a', "g", booked("ab", "10M", 100, 200))))
        .contains("a cannot tell the time");
    story.at('a').stepClock(Duration.ZERO);
    book("g", "ab", "10M", 100, 200);
    assertRuns("g", 100, 200);
  }

  @ParameterizedTest
  @ValueSource(strings = {"cut", "drain", "shrink"})
  void itMovesAtOnceWhenItLosesItsRoom(String mishap) {
    book("g", "ac", "60M", 1000, 1100);
    switch (mishap) {
      case "cut" -> story.cluster.cut(link("bc"));
      case "drain" -> story.ask('b', new Request.Drain(id('c'), true));
      default -> story.cluster.resize(link("bc"), id('b'), Bandwidth.parse("50M"));
    }
    story.pass(5);

    assertThat(story.view('a', "g").isAtRisk()).isFalse();
    assertThat(story.view('a', "g").plan().orElseThrow().links())
        .containsOnly(link("ae"), link("de"), link("cd"));
    assertThat(story.reserved("g")).isEmpty();
  }

  @Test
  void withNowhereToGoItIsAtRiskThenLateAndStartsWhenItCan() {
    story = onTime(LINE);
    book("g", "ac", "60M", 100, 200);
    story.cluster.resize(link("bc"), id('b'), Bandwidth.parse("50M"));
    story.pass(1);

    assertThat(story.view('a', "g").state()).isEqualTo(State.BOOKED);
    assertThat(story.view('a', "g").isAtRisk()).isTrue();
    story.passTo(101);
    assertThat(story.view('a', "g").state()).isEqualTo(State.DEGRADED);
    story.cluster.resize(link("bc"), id('b'), Bandwidth.parse("100M"));
    story.pass(3);
    assertThat(story.view('a', "g").state()).isEqualTo(State.UP);
  }

  @Test
  void aSmallerPortKeepsTheBookingsThatStillFit() {
    story = onTime(LINE);
    book("large", "ac", "80M", 100, 200);
    book("small", "ac", "40M", 200, 300);
    story.cluster.resize(link("bc"), id('b'), Bandwidth.parse("50M"));
    story.pass(1);

    assertThat(story.view('a', "large").isAtRisk()).isTrue();
    assertThat(story.view('a', "small").isAtRisk()).isFalse();
  }

  @Test
  void aStartGoesRoundAFirewallThatCameAfterTheBooking() {
    story.create('a', "g", story.spec("ac", goal -> goal).booked(story.times(100, 200)));
    story.cluster.setCost(link("bc"), 9);
    story.pass(30);
    story.at('d').setFirewall(TransitFilter.DROPS_TRANSIT);

    story.passTo(100);
    assertThat(story.view('a', "g").state()).isEqualTo(State.UP);
  }

  @Test
  void aStartGoesRoundAnAgentThatHasJustDied() {
    book("g", "ac", "10M", 100, 200);
    story.passTo(90);
    story.cluster.kill(id('b'));

    story.passTo(100);
    assertThat(story.reserved("g")).isEqualTo("ae cd de");
  }

  @Test
  void aRunningGroupThatABookingOutranksKeepsItsLinksUntilTheStartAndReturnsAfter() {
    story = onTime(LINE);
    story.create("low", "ac", "60M");
    GroupVersion low = story.view('a', "low").version();
    story.create(
        'a',
        "high",
        story
            .spec("ac", "60M")
            .with(new Priority(1))
            .booked(story.series(100, 200, Duration.ofDays(7))));

    story.passTo(95);
    assertThat(story.view('c', "low").state()).isEqualTo(State.UP);
    assertThat(story.view('c', "low").trouble()).contains(new BookingRefusal.Borrowed());
    assertThat(story.reserved("low")).isEqualTo("ab bc");
    story.passTo(100);
    assertThat(story.view('a', "high").state()).isEqualTo(State.UP);
    assertThat(story.view('a', "low").state()).isEqualTo(State.DEGRADED);
    assertThat(story.view('a', "low").trouble().orElseThrow().describe(Story::name))
        .contains("'high'");
    story.passTo(225);
    assertThat(story.view('a', "low").state()).isEqualTo(State.UP);
    story.ask('a', new Request.Delete("high"));
    story.pass(120);
    assertThat(story.view('a', "low").isAtRisk()).isFalse();
    assertThat(story.view('a', "low").version().spec()).isEqualTo(low.spec());
  }

  @Test
  void aHigherPriorityDisplacesOnlyTheBookingsThatAreInItsWay() {
    story = onTime(LINE);
    book("before", "ac", "60M", 100, 200);
    book("during", "ac", "60M", 200, 300);
    book("also", "ac", "60M", 300, 400);

    story.create('a', "high", booked("ac", "60M", 250, 350).with(new Priority(1)));
    story.pass(1);

    assertThat(
            Stream.of("before", "during", "also", "high")
                .filter(name -> story.view('a', name).isAtRisk()))
        .containsOnly("during", "also");
    assertThat(story.view('a', "during").trouble().orElseThrow().describe(Story::name))
        .contains("high");
  }

  @Test
  void aRepairBorrowsALinkThatIsBookedForLater() {
    story.create('a', "plain", story.spec("ac", goal -> goal));
    book("match", "de", "95M", 100, 200);
    story.cluster.cut(link("bc"));
    story.pass(5);

    assertThat(story.reserved("plain")).isEqualTo("ae cd de");
    assertThat(story.view('a', "plain").isAtRisk()).isTrue();
    assertThat(story.view('d', "match").isAtRisk()).isFalse();
    story.passTo(100);
    assertThat(story.view('d', "match").state()).isEqualTo(State.UP);
  }

  @Test
  void setMovesARunningGroupIntoTheFutureAndBack() {
    story.create("g", "ac", "10M");

    assertThat(reschedule("g", story.times(100, 200))).isEqualTo(State.BOOKED);
    assertThat(story.reserved("g")).isEmpty();
    story.passTo(150);
    assertThat(reschedule("g", story.times(100, 300))).isEqualTo(State.UP);
    story.passTo(250);
    assertThat(reschedule("g", Optional.empty())).isEqualTo(State.UP);
    story.passTo(400);
    assertThat(story.settled()).containsOnly("g");
  }

  @Test
  void timesThatArePastOrTooFarAheadAreRefused() {
    story.passTo(50);

    assertThat(refusal(story.create('a', "g", booked("ac", "1M", 10, 20))))
        .contains("ended at " + story.time(20));
    assertThat(refusal(story.create('a', "g", booked("ac", "1M", 367 * 86_400, 368 * 86_400))))
        .contains("at most 366 days ahead");
  }

  @Test
  void linksShowWhatIsPromisedAtATime() {
    book("match", "ab", "60M", 100, 200);
    story.create("plain", "ab", "10M");

    assertThat(
            Stream.of(99, 100, 199, 200)
                .map(second -> story.at('a').linksAt(story.time(second)).get(0)))
        .map(view -> view.free() + " " + view.groups())
        .containsExactly(
            "90 Mbit/s [plain]",
            "30 Mbit/s [match, plain]",
            "30 Mbit/s [match, plain]",
            "90 Mbit/s [plain]");
  }

  @Test
  void dryRunsOfOneScenarioSeeEachOtherAndNothingElseSeesThem() {
    story = onTime(LINE);
    story.create("old", "ac", "50M");
    GroupSpec one = story.spec("ac", "60M");

    assertThat(refusal(story.ask('a', new Request.Create("one", one, true, 7))))
        .contains("50 Mbit/s free");
    assertThat(story.ask('c', new Request.Delete("old", 7))).isInstanceOf(Reply.Deleted.class);
    assertThat(story.ask('a', new Request.Create("one", one, true, 7)))
        .isInstanceOf(Reply.Done.class);
    assertThat(refusal(story.ask('b', new Request.Create("two", story.spec("bc", "45M"), true, 7))))
        .contains("40 Mbit/s free");
    assertThat(refusal(story.ask('c', new Request.Create("same", one, true, 7))))
        .contains("group 'one' already carries");
    assertThat(story.ask('b', new Request.Create("two", story.spec("bc", "45M"), true, 8)))
        .isInstanceOf(Reply.Done.class);
    assertThat(story.create("real", "ac", "50M")).isInstanceOf(Reply.Done.class);
    assertThat(story.settled()).containsOnly("old", "real");
  }

  @Test
  void theLeaderHoldsAChangeToItsAuthorsLimitsAndRecordsTheAuthor() {
    story.create('e', "g", story.spec("ac", "10M").with(new Origin("ann", "ann", "")));
    Author bob = new Author("bob", Optional.of(Bandwidth.parse("20M")), Priority.DEFAULT);

    assertThat(
            refusal(
                story.ask(
                    'e',
                    new Request.Change(
                        "g", new Edit.Resize(Bandwidth.parse("21M")), false, 0, bob))))
        .isEqualTo("bob may give a group at most 20 Mbit/s, and this one would have 21 Mbit/s");
    story.ask('e', new Request.Change("g", new Edit.Resize(Bandwidth.parse("20M")), false, 0, bob));
    assertThat(story.view('c', "g").version().spec().origin())
        .isEqualTo(new Origin("ann", "bob", ""));
  }

  @Test
  void manyBookingsThatTakeOverAtOnceAreUpWithinASecond() {
    story = onTime(LINE);
    for (int number = 0; number < 100; number++) {
      book("first" + number, "ac", "1M", 100, 200);
      book("second" + number, "ac", "1M", 200, 300);
    }

    story.passTo(100);
    assertThat(story.at('c').groups()).filteredOn(view -> view.state() == State.UP).hasSize(100);
    story.passTo(201);
    assertThat(story.at('c').groups()).hasSize(100).allMatch(view -> view.state() == State.UP);
  }

  /** With exact clocks, so that the stories can be exact too. */
  private static Story onTime(String links) {
    Story story = new Story(links);
    story.cluster.machines().forEach(machine -> machine.stepClock(Duration.ZERO));
    return story;
  }

  private GroupSpec booked(String members, String bandwidth, int from, int until) {
    GroupSpec spec = story.spec(members, bandwidth);
    return new GroupSpec(spec.members(), spec.bandwidth(), Story.NO_ALPHA, false, Optional.empty())
        .booked(story.times(from, until));
  }

  private void book(String name, String members, String bandwidth, int from, int until) {
    assertThat(story.create(members.charAt(0), name, booked(members, bandwidth, from, until)))
        .isInstanceOfSatisfying(
            Reply.Done.class, done -> assertThat(done.group().state()).isEqualTo(State.BOOKED));
  }

  private State reschedule(String name, Optional<Schedule> schedule) {
    GroupSpec wanted = story.view('a', name).version().spec().booked(schedule);
    Reply reply = story.change('a', name, new Edit.Update(wanted, Set.of(GroupSetting.SCHEDULE)));
    assertThat(reply).isInstanceOf(Reply.Done.class);
    return story.view('c', name).state();
  }

  private void restartAll() {
    story.cluster.machines().forEach(machine -> story.cluster.restart(machine.id()));
  }

  private void assertRuns(String name, int from, int until) {
    story.passTo(from - 5);
    assertThat(story.reserved(name)).isEmpty();
    for (double second : List.of((double) from, until - 0.1)) {
      story.passTo(second);
      assertThat(story.view('a', name).state()).isEqualTo(State.UP);
      assertThat(story.reserved(name)).startsWith("ab");
    }
    story.passTo(until + 0.1);
    assertThat(story.reserved(name)).isEmpty();
  }
}
