package copse.core.ledger;

import copse.core.value.BookingRefusal;
import copse.core.value.GroupId;
import copse.core.value.Limits;
import copse.core.value.Phase;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import copse.core.value.Term;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Optional;
import java.util.OptionalLong;

/** Words a refusal that comes of a booking: whose it is, when, and what later start is free. */
final class Clashes {
  /** Bounds the work of looking for a free start, in slots that are tried. */
  private static final int MOST_TRIED = 20_000;

  private Clashes() {}

  /** {@code blocked} has all the moments at which the obstacle stands. */
  static Refusal booked(
      Refusal obstacle, GroupId holder, long moment, GroupId group, Term wanted, Slots blocked) {
    return new BookingRefusal.Booked(
        obstacle,
        holder.name(),
        Optional.of(Instant.ofEpochSecond(moment)).filter(Slot.EVER::isBefore),
        nextSlots(group, wanted).flatMap(schedule -> firstFree(schedule, blocked)));
  }

  /** What is left of a term. One with no set start begins with its group. */
  private static Optional<Schedule> nextSlots(GroupId group, Term term) {
    if (term.isBooked()) {
      Schedule schedule = term.schedule().orElseThrow();
      return schedule.slot(term.phase().slot()).map(next -> schedule.startingAt(next.start()));
    }
    Optional<Instant> until = term.schedule().flatMap(Schedule::until);
    return Optional.of(group.created())
        .filter(
            start ->
                start.getEpochSecond() > 0
                    && start.plusSeconds(1).isBefore(until.orElse(Slot.NEVER)))
        .map(start -> new Schedule(Optional.of(start), until, Optional.empty(), ZoneOffset.UTC));
  }

  private static Optional<Instant> firstFree(Schedule wanted, Slots blocked) {
    Instant first = wanted.from().orElseThrow();
    Instant start = first;
    for (int tried = 0; tried < MOST_TRIED && start.isBefore(first.plus(Limits.BOOKING_AHEAD)); ) {
      Slots slots =
          Slots.of(
              new Term(Optional.of(wanted.startingAt(start)), new Phase(0, Phase.Mode.WAITING)));
      OptionalLong delay = slots.delayToPass(blocked);
      if (delay.isEmpty()) {
        return Optional.of(start).filter(first::isBefore);
      }
      start = start.plusSeconds(delay.getAsLong());
      tried += slots.size();
    }
    return Optional.empty();
  }
}
