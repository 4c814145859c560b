package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView.State;
import copse.core.value.Author;
import copse.core.value.Bandwidth;
import copse.core.value.GroupSpec;
import copse.core.value.Origin;
import copse.core.value.Priority;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BookingTest extends BookingStories {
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
  void aBookingToTheEndOfTimeIsToldItsFirstFreeSlotToo() {
    story = onTime(LINE);
    book("match", "ac", "60M", 100, 200);
    Schedule endless = Schedule.once(story.time(150), Slot.NEVER.minusSeconds(1));

    assertThat(
            refusal(story.create('a', "g", story.spec("ac", "60M").booked(Optional.of(endless)))))
        .endsWith("starts at " + story.time(200));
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
    for (int other = 10; other < 30; other++) {
      story.ask('a', new Request.Create("x", story.spec("ac", "1M"), true, other));
      story.ask('a', new Request.Create("y", story.spec("ac", "1M"), true, other));
    }
    story.pass(300);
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
}
