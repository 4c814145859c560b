package copse.core.ledger;

import copse.core.value.Booking;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What committed epochs hold at this router: its links, and their groups' traffic. */
final class Commitments {
  private final Map<NodeId, Account> accounts = new HashMap<>();
  private final Map<GroupId, Booking> bookings = new HashMap<>();
  private final TrafficIndex traffic;

  Commitments(TrafficIndex traffic) {
    this.traffic = traffic;
  }

  Commitments copy() {
    Commitments copy = new Commitments(traffic.copy());
    bookings.forEach((group, booking) -> copy.book(group, Optional.of(booking)));
    return copy;
  }

  /** Replaces what a group has booked. */
  void book(GroupId group, Optional<Booking> booking) {
    if (booking.equals(booking(group))) {
      return;
    }
    Booking before = bookings.remove(group);
    if (before != null) {
      before.neighbours().forEach(neighbour -> account(neighbour).remove(group));
    }
    booking.ifPresent(
        next -> {
          bookings.put(group, next);
          Slots slots = Slots.of(next.demand().term());
          next.neighbours()
              .forEach(
                  neighbour -> account(neighbour).add(Account.Entry.of(next, slots, neighbour)));
        });
  }

  Optional<Booking> booking(GroupId group) {
    return Optional.ofNullable(bookings.get(group));
  }

  Account account(NodeId neighbour) {
    return accounts.computeIfAbsent(neighbour, first -> new Account());
  }

  /** What a booking needs on a link beyond what its group holds there. */
  Profile extra(Booking booking, Slots slots, NodeId neighbour, Account.Direction direction) {
    return Profile.of(slots, direction.of(booking.toward(neighbour)))
        .minus(account(neighbour).heldBy(booking.demand().group(), direction));
  }

  /** The same for all that it sends on some links. */
  Profile extra(Booking booking, List<NodeId> port) {
    Slots slots = Slots.of(booking.demand().term());
    return Profile.sum(
        port.stream()
            .map(neighbour -> extra(booking, slots, neighbour, Account.Direction.OUT))
            .toList());
  }

  TrafficIndex traffic() {
    return traffic;
  }
}
