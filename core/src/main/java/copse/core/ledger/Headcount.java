package copse.core.ledger;

import copse.core.value.GroupId;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Term;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Keeps a router within its limits on groups that run at once, on bookings and on their slots. */
public final class Headcount {
  private final NodeId self;
  private final Map<GroupId, Term> terms = new HashMap<>();
  private final RunningSum running = new RunningSum();
  private int bookings;
  private long slots;

  public Headcount(NodeId self) {
    this.self = self;
  }

  /** Replaces what is counted for a group. */
  public void put(GroupId group, Optional<Term> term) {
    Optional<Term> before = Optional.ofNullable(terms.get(group));
    if (!before.equals(term)) {
      terms.compute(group, (same, old) -> term.orElse(null));
      before.ifPresent(old -> count(old, -1));
      term.ifPresent(next -> count(next, 1));
    }
  }

  private void count(Term term, int sign) {
    running.add(Slots.of(term), sign);
    if (term.isBooked()) {
      bookings += sign;
      slots += sign * Slots.count(term);
    }
  }

  /** Why the router cannot take a group for this time, in place of the time that it has. */
  public Optional<Refusal> refusal(GroupId group, Term term) {
    Optional<Term> own = Optional.ofNullable(terms.get(group));
    if (own.filter(known -> known.schedule().equals(term.schedule())).isPresent()) {
      return Optional.empty();
    }
    Optional<Term> booked = own.filter(Term::isBooked);
    Profile others =
        running
            .total()
            .minus(own.map(known -> Profile.of(Slots.of(known), 1)).orElse(Profile.ZERO));
    if (others.peak(Slots.of(term)) >= Limits.GROUPS_PER_ROUTER) {
      return atLimit(
          Limits.GROUPS_PER_ROUTER + " groups" + (term.isBooked() ? " at one time" : ""));
    }
    if (term.isBooked() && booked.isEmpty() && bookings >= Limits.BOOKINGS_PER_ROUTER) {
      return atLimit(Limits.BOOKINGS_PER_ROUTER + " bookings");
    }
    return term.isBooked()
            && slots - booked.map(Slots::count).orElse(0L) + Slots.count(term)
                > Limits.SLOTS_PER_ROUTER
        ? atLimit(Limits.SLOTS_PER_ROUTER + " booked slots")
        : Optional.empty();
  }

  private Optional<Refusal> atLimit(String limit) {
    return Optional.of(new Refusal.RouterFault(self, "at the limit of " + limit));
  }
}
