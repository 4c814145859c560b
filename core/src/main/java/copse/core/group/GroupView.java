package copse.core.group;

import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Slot;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;

/**
 * A group as one router sees it.
 *
 * @param plan the structure in use, or for a dry run the one that would be
 * @param absent members without service, each with the reason
 * @param trouble why the structure does not deliver, why it is being replaced, or why that has not
 *     worked yet
 * @param born when the group was created, by this router's clock
 * @param failed the links of the plan that a protected group is doing without
 * @param bypassed whether its unicast takes ordinary routes, since the structure loses packets
 */
public record GroupView(
    GroupVersion version,
    State state,
    Role role,
    Optional<Plan> plan,
    SortedMap<NodeId, Refusal> absent,
    Optional<Refusal> trouble,
    Instant born,
    Set<Link> failed,
    boolean bypassed) {
  public GroupView(
      GroupVersion version,
      State state,
      Role role,
      Optional<Plan> plan,
      SortedMap<NodeId, Refusal> absent,
      Optional<Refusal> trouble,
      Instant born) {
    this(version, state, role, plan, absent, trouble, born, Set.of(), false);
  }

  /** When a group with a lifetime should end, by this router's clock. */
  public Optional<Instant> expiry() {
    return version.spec().lifetime().map(born::plus);
  }

  /** The slot that a booking runs in or waits for. */
  public Optional<Slot> slot() {
    return version.slot();
  }

  /** Its trouble, or else why the first of its absent members is not served. */
  public Optional<Refusal> problem() {
    return trouble.or(() -> absent.values().stream().findFirst());
  }

  /** Whether it is neither up nor safely booked. */
  public boolean isTroubled() {
    return state == State.DEGRADED || state == State.REPAIRING || isAtRisk();
  }

  /** Whether some of the time that it should have is not promised to all its members. */
  public boolean isAtRisk() {
    return (state == State.BOOKED && (plan.isEmpty() || trouble.isPresent() || !absent.isEmpty()))
        || (state != State.GONE && version.epoch().phase().isBorrowing());
  }

  /** Where a group stands. */
  public enum State {
    /** The result of a dry run. */
    PLANNED,
    /** It waits for its slot, and has nothing in the kernel. */
    BOOKED,
    /** All members are served, and their traffic is delivered in its class. */
    UP,
    /**
     * Some members are not served, or some traffic is lost or not in its class. It mends by itself
     * once the cause is gone.
     */
    DEGRADED,
    /** The structure just broke, and a new one is being built. */
    REPAIRING,
    /** Deleted, expired, or no longer this router's business. */
    GONE
  }

  /** What this router is to the group. */
  public enum Role {
    MEMBER,
    TRANSIT,
    /** It only took the operator's request. */
    CREATOR
  }
}
