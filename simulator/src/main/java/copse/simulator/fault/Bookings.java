package copse.simulator.fault;

import copse.core.value.Schedule;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/** Random schedules. They begin within a minute or on one of a few days, so that they clash. */
final class Bookings {
  /** No slot begins or ends between the first minutes and this long after them. */
  static final Duration QUIET = Duration.ofMinutes(20);

  private static final List<Duration> PERIODS =
      List.of(Duration.ofHours(12), Duration.ofDays(1), Duration.ofDays(7));
  private static final ZoneId OSLO = ZoneId.of("Europe/Oslo");

  private Bookings() {}

  static Schedule any(SplittableRandom random, Instant now) {
    boolean isSoon = random.nextBoolean();
    Instant from =
        isSoon
            ? now.plusSeconds(random.nextInt(-5, 30))
            : now.truncatedTo(ChronoUnit.DAYS)
                .plus(Duration.ofDays(random.nextInt(1, 3)).plusHours(random.nextInt(3)));
    Duration length =
        isSoon ? Duration.ofSeconds(random.nextInt(2, 40)) : Duration.ofHours(random.nextInt(1, 3));
    Optional<Instant> until = Optional.of(from.plus(length));
    return switch (random.nextInt(8)) {
      case 0 -> new Schedule(Optional.of(from), Optional.empty(), Optional.empty(), OSLO);
      case 1 -> new Schedule(Optional.empty(), until, Optional.empty(), OSLO);
      case 2, 3, 4 ->
          new Schedule(
              Optional.of(from),
              until,
              Optional.of(PERIODS.get(random.nextInt(PERIODS.size()))),
              OSLO);
      default -> Schedule.once(from, until.get());
    };
  }
}
