package copse.core.change;

import copse.core.value.BookingRefusal;
import copse.core.value.Priority;
import copse.core.value.Refusal;
import java.util.Optional;

/**
 * What a change would rather not do, and does when it has found no structure otherwise. They are
 * made in this order, so that other groups suffer only to keep this one whole.
 *
 * @param stretch it goes round further than the default α allows
 * @param dampedLinks it takes links that are held back for flapping
 * @param displacing it counts what groups of this priority and lower hold as free
 * @param borrowing it takes links that are booked for later, and has no promise of them
 * @param oneStream it does without the twin
 */
record Concessions(
    boolean stretch,
    boolean dampedLinks,
    Optional<Priority> displacing,
    boolean borrowing,
    boolean oneStream) {
  static final Concessions NONE = new Concessions(false, false, Optional.empty(), false, false);

  /** These and one more, if there is one that may help against a refusal. */
  Optional<Concessions> after(
      Refusal why, boolean mayStretch, boolean mayBorrow, boolean mayDropTwin, Priority own) {
    if (mayStretch && !stretch && !(why instanceof Refusal.Unreachable)) {
      return Optional.of(new Concessions(true, dampedLinks, displacing, borrowing, oneStream));
    }
    if (!dampedLinks && why.isDamping()) {
      return Optional.of(new Concessions(stretch, true, displacing, borrowing, oneStream));
    }
    if (displacing.isEmpty() && why.isLackOfRoom() && own.nextLower().isPresent()) {
      return Optional.of(displacing(own.nextLower()));
    }
    if (mayBorrow && !borrowing && (why.isLackOfRoom() || why.root() instanceof BookingRefusal)) {
      return Optional.of(new Concessions(stretch, dampedLinks, Optional.empty(), true, oneStream));
    }
    return mayDropTwin && !oneStream && why.isLackOfRoom()
        ? Optional.of(new Concessions(stretch, dampedLinks, Optional.empty(), borrowing, true))
        : Optional.empty();
  }

  Concessions displacing(Optional<Priority> highest) {
    return new Concessions(stretch, dampedLinks, highest, borrowing, oneStream);
  }
}
