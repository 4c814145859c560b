package copse.core.value;

import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Optional;

/**
 * The time for which a group wants its links.
 *
 * @param schedule its own, or else the end of its lifetime; none if it runs until it is deleted
 */
public record Term(Optional<Schedule> schedule, Phase phase) {
  public static final Term OPEN = new Term(Optional.empty(), Phase.RUNNING);

  public static Term of(GroupSpec spec, Instant born, Phase phase) {
    Optional<Schedule> lifetime =
        spec.lifetime()
            .map(time -> born.plus(time).plusSeconds(1))
            .filter(end -> end.isAfter(Slot.EVER.plusSeconds(1)) && end.isBefore(Slot.NEVER))
            .map(
                end ->
                    new Schedule(
                        Optional.empty(), Optional.of(end), Optional.empty(), ZoneOffset.UTC));
    return new Term(spec.schedule().or(() -> lifetime), phase);
  }

  /** Whether it starts at a set time. */
  public boolean isBooked() {
    return schedule.flatMap(Schedule::from).isPresent();
  }

  public Term in(Phase.Mode mode) {
    return new Term(schedule, phase.in(mode));
  }
}
