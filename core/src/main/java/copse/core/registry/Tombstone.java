package copse.core.registry;

import copse.core.group.GroupVersion;
import copse.core.value.NodeId;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * What keeps a group from coming back through a router that missed its end, or its own removal.
 * Such a router is corrected when it speaks, but memory is bounded, so it is also told until it
 * confirms.
 *
 * @param since when the group ended or went on without this router, which was one of its keepers
 * @param owed the routers that have yet to confirm. Until they have, the group is not forgotten.
 */
record Tombstone(Optional<Instant> since, Set<NodeId> owed) {
  static final Tombstone NONE = new Tombstone(Optional.empty(), Set.of());

  /** Of the old members, this many tell a removed one. One alone might die first. */
  private static final int MESSENGERS = 3;

  /** The tombstone after a router has moved from one version to another. */
  Tombstone after(Optional<GroupVersion> old, GroupVersion next, NodeId self, Instant now) {
    Set<NodeId> debts = new TreeSet<>(owed);
    old.filter(before -> !before.deleted() && !before.spec().equals(next.spec()))
        .ifPresent(before -> debts.addAll(toTell(before, next, self)));
    if (!next.deleted() && !debts.isEmpty()) {
      next.spec().nodes().forEach(debts::remove);
    }
    if (next.isKeptBy(self)) {
      return new Tombstone(Optional.empty(), debts);
    }
    boolean wasKeeper =
        next.spec().includes(self) || old.filter(before -> before.isKeptBy(self)).isPresent();
    return new Tombstone(wasKeeper ? since.or(() -> Optional.of(now)) : since, debts);
  }

  private static List<NodeId> toTell(GroupVersion old, GroupVersion next, NodeId self) {
    Set<NodeId> staying = new HashSet<>(next.spec().nodes());
    boolean messenger =
        next.epoch().author().equals(self)
            || old.spec().nodes().stream()
                .sorted(Comparator.comparing(member -> !staying.contains(member)))
                .limit(MESSENGERS)
                .anyMatch(self::equals);
    return old.spec().nodes().stream()
        .filter(member -> messenger && !staying.contains(member) && !member.equals(self))
        .toList();
  }

  Tombstone owing(Set<NodeId> routers) {
    return new Tombstone(since, routers);
  }
}
