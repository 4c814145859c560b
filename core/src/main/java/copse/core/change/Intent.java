package copse.core.change;

import copse.core.group.GroupVersion;
import copse.core.runtime.Timeouts;
import copse.core.value.Demand;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Phase;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A version of a group to build.
 *
 * @param base the version that it replaces; absent for a new group
 * @param phase that of the new epoch, unless it has to borrow
 * @param required the members without which it is refused. The others may be left out.
 * @param since when this change was first tried
 * @param unrest when routing last began to converge, if a repair should allow for that
 * @param deadline when to stop searching
 * @param queueing how long a search's messages may wait behind other repairs' without being lost
 * @param displacement who took the group's bandwidth, which says more than that a link is full
 * @param scenario that of a dry run, or 0
 */
public record Intent(
    GroupId group,
    Optional<GroupVersion> base,
    GroupSpec spec,
    Phase phase,
    Set<NodeId> required,
    Purpose purpose,
    Instant since,
    Optional<Instant> unrest,
    Instant deadline,
    Duration queueing,
    Optional<Refusal> displacement,
    long scenario) {

  /** The same version again, on a new structure. */
  public static Intent repair(
      GroupVersion version,
      Instant since,
      Instant unrest,
      Instant now,
      Duration queueing,
      Optional<Refusal> displacement) {
    Duration search =
        Timeouts.REPAIR_SEARCH.plus(
            Timeouts.SEARCH_PER_MEMBER.multipliedBy(version.spec().members().size()));
    return new Intent(
        version.id(),
        Optional.of(version),
        version.spec(),
        version.epoch().phase().promised(),
        Set.of(),
        Purpose.REPAIR,
        since,
        Optional.of(unrest),
        now.plus(search),
        queueing,
        displacement,
        0);
  }

  /** The same repair, of a booking that is due. */
  public Intent starting(boolean asBooked) {
    return new Intent(
        group,
        base,
        spec,
        phase.in(Phase.Mode.RUNNING),
        required,
        asBooked ? Purpose.START : Purpose.REPAIR,
        since,
        unrest,
        deadline,
        queueing,
        displacement,
        scenario);
  }

  /** Whether the same booking would be taken at another start. */
  public Intent askingAbout(Instant start) {
    GroupSpec later = spec.booked(spec.schedule().map(times -> times.startingAt(start)));
    return new Intent(
        group,
        base,
        later,
        new Phase(0, Phase.Mode.WAITING),
        required,
        Purpose.QUESTION,
        since,
        unrest,
        deadline,
        queueing,
        displacement,
        scenario);
  }

  /** What it asks of each link, before any structure is known. */
  public Demand demand(Phase chosen) {
    Demand demand = Demand.of(group, spec, chosen);
    return demand.during(demand.term(), scenario);
  }

  boolean isRepair() {
    return purpose == Purpose.REPAIR || purpose == Purpose.START;
  }

  boolean isDryRun() {
    return purpose == Purpose.DRY_RUN || purpose == Purpose.QUESTION;
  }

  /**
   * Whether the group's name must be free at a router: at all for a new group, and else at one that
   * joins.
   */
  boolean bringsNameTo(NodeId router) {
    return base.stream().allMatch(old -> spec.includes(router) && !old.spec().includes(router));
  }

  /** The members that bring new prefixes to the group, with only those. */
  List<Member> freshPrefixes() {
    Map<NodeId, List<Prefix>> known = new HashMap<>();
    base.ifPresent(
        old -> old.spec().members().forEach(member -> known.put(member.node(), member.prefixes())));
    List<Member> fresh = new ArrayList<>();
    for (Member member : spec.members()) {
      List<Prefix> prefixes = new ArrayList<>(member.prefixes());
      prefixes.removeAll(known.getOrDefault(member.node(), List.of()));
      if (!prefixes.isEmpty()) {
        fresh.add(new Member(member.node(), prefixes));
      }
    }
    return fresh;
  }

  /** Who wants it, and how far to go. */
  public enum Purpose {
    ORDER,
    DRY_RUN,
    /** A dry run that sends no probes, and leaves no trace in its scenario. */
    QUESTION,
    REPAIR,
    /** A repair that begins with the structure that was booked, and not with a search. */
    START
  }
}
