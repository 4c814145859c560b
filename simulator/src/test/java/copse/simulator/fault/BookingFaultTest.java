package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Request;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView.State;
import copse.core.value.Bandwidth;
import copse.core.value.BookingRefusal;
import copse.core.value.Priority;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bookings under restarts, wrong clocks, failures and higher priorities. */
class BookingFaultTest extends BookingStories {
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
    assertThat(story.view('a', "g").isAtRisk()).as("just after a start").isFalse();
    story.pass(15);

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
    story.passTo(101.1);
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
}
