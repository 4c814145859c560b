package copse.core.group;

import copse.core.value.Demand;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Slot;
import copse.core.value.Term;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * One version of a group. Where two meet, a deleted one wins, and otherwise the later epoch.
 *
 * @param deletedBy who asked for its end, if anyone did and that is known
 */
public record GroupVersion(
    GroupId id, Epoch epoch, GroupSpec spec, boolean deleted, String deletedBy) {
  public GroupVersion(GroupId id, Epoch epoch, GroupSpec spec, boolean deleted) {
    this(id, epoch, spec, deleted, "");
  }

  public boolean supersedes(GroupVersion other) {
    return deleted == other.deleted ? epoch.isAfter(other.epoch) : deleted;
  }

  public GroupVersion asDeleted(String by) {
    return new GroupVersion(id, epoch, spec, true, by);
  }

  /** The routers that keep the group whatever its structure: its members and its creator. */
  public SortedSet<NodeId> keepers() {
    SortedSet<NodeId> keepers = new TreeSet<>(spec.nodes());
    keepers.add(id.creator());
    return keepers;
  }

  public boolean isKeptBy(NodeId router) {
    return !deleted && (id.creator().equals(router) || spec.includes(router));
  }

  public Demand demand() {
    return Demand.of(id, spec, epoch.phase());
  }

  public Term term() {
    return Term.of(spec, id.created(), epoch.phase());
  }

  /** The slot that a booking runs in or waits for. It has none once it is over. */
  public Optional<Slot> slot() {
    return spec.schedule().flatMap(schedule -> schedule.slot(epoch.phase().slot()));
  }

  public boolean isOver() {
    return spec.schedule().isPresent() && slot().isEmpty();
  }

  public GroupVersion waitingFor(long slot) {
    return new GroupVersion(id, epoch.waitingFor(slot), spec, deleted, deletedBy);
  }
}
