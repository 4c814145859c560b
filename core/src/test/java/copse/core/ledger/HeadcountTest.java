package copse.core.ledger;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.GroupId;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.core.value.Phase;
import copse.core.value.Schedule;
import copse.core.value.Term;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HeadcountTest {
  private static final NodeId SELF = NodeId.numbered(0);

  private final Headcount headcount = new Headcount(SELF);

  @Test
  void bookingsCountAsGroupsOnlyWhileTheyRun() {
    fill(Limits.GROUPS_PER_ROUTER, number -> booking(100, Optional.empty()));

    assertThat(refusal(booking(101, Optional.empty()))).isEmpty();
    assertThat(refusal(booking(100, Optional.empty()))).endsWith("4096 groups at one time");
    assertThat(refusal(Term.OPEN)).endsWith("4096 groups");
  }

  @Test
  void bookingsAreLimitedButOneThatIsThereMayMove() {
    fill(Limits.BOOKINGS_PER_ROUTER, number -> booking(1 + number, Optional.empty()));

    assertThat(refusal(booking(1, Optional.empty()))).endsWith("16384 bookings");
    assertThat(refusal(Term.OPEN)).isEmpty();
    assertThat(headcount.refusal(id(0), booking(9, Optional.empty()))).isEmpty();
  }

  @Test
  void soAreTheirSlots() {
    Term hourly = booking(1, Optional.of(Duration.ofHours(1)));
    fill(85, number -> hourly);

    assertThat(refusal(hourly)).endsWith("1500000 booked slots");
    headcount.put(id(0), Optional.empty());
    assertThat(refusal(hourly)).isEmpty();
  }

  private void fill(int count, IntFunction<Term> term) {
    IntStream.range(0, count)
        .forEach(number -> headcount.put(id(number), Optional.of(term.apply(number))));
  }

  private String refusal(Term term) {
    return headcount.refusal(id(-1), term).map(why -> why.describe(NodeId::toString)).orElse("");
  }

  private static GroupId id(int number) {
    return new GroupId("g" + number, SELF, 1);
  }

  private static Term booking(long second, Optional<Duration> every) {
    Schedule schedule =
        new Schedule(
            Optional.of(Instant.ofEpochSecond(second)),
            Optional.of(Instant.ofEpochSecond(second + 1)),
            every,
            ZoneOffset.UTC);
    return new Term(Optional.of(schedule), new Phase(0, Phase.Mode.WAITING));
  }
}
