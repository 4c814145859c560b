package copse.core.change;

import copse.core.value.Priority;
import copse.core.value.Refusal;
import java.util.Optional;

/**
 * What a change would rather not do, and does when it has found no structure otherwise. They are
 * made in this order, so that other groups suffer last.
 *
 * @param stretch it goes round further than the default α allows
 * @param dampedLinks it takes links that are held back for flapping
 * @param displacing it counts what groups of this priority and lower hold as free
 */
record Concessions(boolean stretch, boolean dampedLinks, Optional<Priority> displacing) {
  static final Concessions NONE = new Concessions(false, false, Optional.empty());

  /** These and one more, if there is one that may help against a refusal. */
  Optional<Concessions> after(Refusal why, boolean mayStretch, Priority own) {
    if (mayStretch && !stretch && !(why instanceof Refusal.Unreachable)) {
      return Optional.of(new Concessions(true, dampedLinks, displacing));
    }
    if (!dampedLinks && why.isDamping()) {
      return Optional.of(new Concessions(stretch, true, displacing));
    }
    return displacing.isEmpty() && why.isLackOfRoom()
        ? own.nextLower().map(lower -> displacing(Optional.of(lower)))
        : Optional.empty();
  }

  Concessions displacing(Optional<Priority> highest) {
    return new Concessions(stretch, dampedLinks, highest);
  }
}
