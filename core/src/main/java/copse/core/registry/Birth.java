package copse.core.registry;

import copse.core.group.Age;
import copse.core.group.GroupVersion;
import copse.core.runtime.Timeouts;
import copse.core.value.Booking;
import copse.core.value.GroupId;
import copse.core.value.Term;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * When a group was created, by this router's clock. The time in the group's id is by another clock,
 * and a stored time is by this one as it was before the restart, so either may be far off.
 *
 * @param likely the best guess
 * @param latest certain, since it rests on timers alone
 * @param isBlind whether the clock has put it later than timers allow, and so tells nothing
 */
public record Birth(Instant likely, Instant latest, boolean isBlind) {
  public Birth(Instant likely, Instant latest) {
    this(likely, latest, likely.isAfter(latest) && !isClose(likely, latest));
  }

  public Birth {
    likely = likely.isAfter(latest) ? latest : likely;
  }

  /** On first hearing of a group. */
  static Birth of(GroupId group, Age age, Instant now) {
    Instant latest = now.minus(age.atLeast());
    return new Birth(
        age.exact() && !isClose(group.created(), latest) ? latest : group.created(), latest);
  }

  Birth refined(Age age, Instant now) {
    Instant bound = now.minus(age.atLeast());
    return bound.isBefore(latest) ? new Birth(likely, bound, isBlind && !age.exact()) : this;
  }

  /** Whether the guess is borne out by timers. */
  public boolean isCertain() {
    return !isBlind && isClose(likely, latest);
  }

  public Age age(Instant now) {
    return new Age(Duration.ofMillis(Duration.between(latest, now).toMillis()), isCertain());
  }

  /** A version's time. A lifetime is not cut short by a creator whose clock was behind. */
  public Term term(GroupVersion version) {
    Instant created = version.id().created();
    return Term.of(
        version.spec(), likely.isAfter(created) ? likely : created, version.epoch().phase());
  }

  /** What a part books for that time. */
  public Booking booking(Part part) {
    return part.booking().during(term(part.plan().version()), 0);
  }

  /** What is worth storing: the guess, unless the group's id says the same. */
  Optional<Instant> correction(GroupId group) {
    return Optional.of(likely).filter(time -> !isClose(time, group.created()));
  }

  private static boolean isClose(Instant one, Instant other) {
    return Duration.between(one, other).abs().compareTo(Timeouts.CLOCK_TOLERANCE) <= 0;
  }
}
