package copse.allocator.reconcile;

import copse.allocator.layout.KernelNames;
import copse.allocator.layout.SenderClass;
import copse.core.api.Reservation;
import copse.core.value.NodeId;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.Set;

/**
 * Gives out the ids of members' classes. Once they have run out, further members share their
 * group's class.
 */
final class SenderClasses {
  /** The one that has been free longest comes first, so that no late packet meets a new owner. */
  private final Deque<Integer> free = new ArrayDeque<>();

  private final BitSet taken = new BitSet();
  private final PrimitiveIterator.OfInt unused = KernelNames.senderClasses().iterator();

  /** Keeps ids from being given out. */
  void reserve(Collection<Integer> ids) {
    ids.forEach(taken::set);
  }

  /** A class keeps the id that it has in {@code earlier}, by its label. */
  Map<SenderClass, Integer> assign(Reservation reservation, Map<String, Integer> earlier) {
    Map<SenderClass, Integer> ids = new HashMap<>();
    for (NodeId member :
        reservation.senders().map(each -> each.rates().keySet()).orElse(Set.of())) {
      for (SenderClass each : SenderClass.of(member, reservation)) {
        Optional.ofNullable(earlier.get(each.label()))
            .or(this::next)
            .ifPresent(id -> ids.put(each, id));
      }
    }
    return Map.copyOf(ids);
  }

  void release(Collection<Integer> ids) {
    ids.forEach(taken::clear);
    free.addAll(ids);
  }

  private Optional<Integer> next() {
    while (unused.hasNext() || !free.isEmpty()) {
      int id = unused.hasNext() ? unused.nextInt() : free.remove();
      if (!taken.get(id)) {
        taken.set(id);
        return Optional.of(id);
      }
    }
    return Optional.empty();
  }
}
