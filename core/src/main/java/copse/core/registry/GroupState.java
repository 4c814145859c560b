package copse.core.registry;

import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.runtime.Stage;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;

/**
 * What one router knows and holds of a group's committed version. Immutable.
 *
 * @param version the latest known to be committed
 * @param plan the version's structure. A creator or an absent member may know it without being on
 *     it.
 * @param local this router's part in the plan
 * @param condition the worst that is known of the structure, with or without its plan
 * @param trouble why that is not intact, or why the last repair failed
 * @param stranded the members that the last repair could not serve, when it could build nothing
 */
record GroupState(
    Hold hold,
    Optional<GroupVersion> version,
    Optional<Plan> plan,
    Optional<Part> local,
    Condition condition,
    Optional<Refusal> trouble,
    SortedMap<NodeId, Refusal> stranded) {
  static final GroupState UNKNOWN = fresh(Hold.UNKNOWN, Optional.empty(), Optional.empty());

  /** How much of the group this router holds. */
  enum Hold implements Stage<Hold> {
    /** No version is known. The first may be prepared. */
    UNKNOWN,
    /** On the structure, and steering onto it. */
    ACTIVE,
    /** The same, but the structure should be replaced. */
    STRAINED,
    /** No longer steering. The bandwidth is kept a while, for the repair. */
    BROKEN,
    /** A member or the creator, with nothing reserved. */
    IDLE,
    /** The group ended, or went on without this router. */
    RETIRED;

    @Override
    public Set<Hold> successors() {
      return switch (this) {
        case UNKNOWN, IDLE, RETIRED -> EnumSet.of(ACTIVE, IDLE, RETIRED);
        case ACTIVE -> EnumSet.of(ACTIVE, STRAINED, BROKEN, IDLE, RETIRED);
        case STRAINED -> EnumSet.of(ACTIVE, BROKEN, IDLE, RETIRED);
        case BROKEN -> EnumSet.of(ACTIVE, IDLE, RETIRED);
      };
    }

    @Override
    public String machine() {
      return "group";
    }

    static Hold onStructure(Condition condition) {
      return switch (condition) {
        case INTACT -> ACTIVE;
        case STRAINED -> STRAINED;
        case BROKEN -> BROKEN;
      };
    }

    static Hold offStructure(GroupVersion version, NodeId self) {
      return version.isKeptBy(self) ? IDLE : RETIRED;
    }
  }

  GroupState {
    Invariant.holds(version.isEmpty() == (hold == Hold.UNKNOWN), "a known group has a version");
    Invariant.holds(
        local.isPresent() == (hold == Hold.onStructure(condition)),
        "a router holds a part of the structure just while it is on it");
    Invariant.holds(
        plan.isEmpty() || plan.map(Plan::epoch).equals(version.map(GroupVersion::epoch)),
        "the plan is that of the version");
  }

  /** An epoch is committed whose structure passes through this router. */
  static GroupState committed(Part local) {
    return fresh(Hold.ACTIVE, Optional.of(local.plan().version()), Optional.of(local));
  }

  /** A later version is heard of, in whose structure this router has no part. */
  static GroupState adopted(GroupVersion version, NodeId self) {
    return fresh(Hold.offStructure(version, self), Optional.of(version), Optional.empty());
  }

  /** The structure is heard of, to show it. */
  GroupState observed(Plan seen) {
    return new GroupState(hold, version, Optional.of(seen), local, condition, trouble, stranded);
  }

  GroupState worsened(Condition worse, Optional<Refusal> cause) {
    Invariant.holds(worse.compareTo(condition) >= 0, "an epoch's condition only gets worse");
    Hold next = local.isPresent() ? Hold.onStructure(worse) : hold;
    return new GroupState(next, version, plan, local, worse, cause, stranded);
  }

  /** A protected structure does without more links. */
  GroupState failedOver(Part rest, Optional<Refusal> cause) {
    Invariant.holds(condition != Condition.BROKEN, "a broken structure does not fail over");
    Invariant.holds(
        rest.failed().containsAll(local.orElseThrow().failed()),
        "an epoch never takes a failed link back");
    return new GroupState(
        Hold.STRAINED,
        version,
        plan,
        Optional.of(rest),
        Condition.STRAINED,
        cause.or(() -> trouble),
        stranded);
  }

  /** A broken structure gives up one link at once. */
  GroupState without(NodeId neighbour) {
    Invariant.holds(condition == Condition.BROKEN, "a working structure keeps its links");
    Optional<Part> rest = local.map(part -> part.without(neighbour));
    return new GroupState(hold, version, plan, rest, condition, trouble, stranded);
  }

  /** A broken structure was not repaired in time, and gives up the rest. */
  GroupState released(NodeId self) {
    Hold next = Hold.offStructure(version.orElseThrow(), self);
    return new GroupState(
        next, version, Optional.empty(), Optional.empty(), condition, trouble, stranded);
  }

  /** The slot has ended, and the structure waits for a later one. */
  GroupState waiting(GroupVersion next) {
    Optional<Plan> same = plan.map(old -> old.of(next));
    return new GroupState(
        hold,
        Optional.of(next),
        same,
        local.map(part -> part.of(same.orElseThrow())),
        condition,
        trouble,
        stranded);
  }

  /** A repair failed. */
  GroupState explained(Refusal why, SortedMap<NodeId, Refusal> unserved) {
    return new GroupState(
        hold,
        version,
        plan,
        local,
        condition,
        Optional.of(why),
        unserved.isEmpty() ? stranded : unserved);
  }

  private static GroupState fresh(Hold hold, Optional<GroupVersion> version, Optional<Part> local) {
    return new GroupState(
        hold,
        version,
        local.map(Part::plan),
        local,
        Condition.INTACT,
        Optional.empty(),
        Collections.emptySortedMap());
  }
}
