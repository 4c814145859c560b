package copse.core.group;

import copse.core.structure.Paths;
import copse.core.structure.Sharing;
import copse.core.structure.Sizing;
import copse.core.structure.Structure;
import copse.core.value.Booking;
import copse.core.value.Duplex;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * A version of a group with the structure chosen for it.
 *
 * @param absent the members that the structure leaves out, each with the reason
 * @param sizing what the links reserve, if the members have rates of their own. The epoch's author
 *     works it out, so that no other router must.
 * @param displaced the groups that had to give way to it
 */
public record Plan(
    GroupVersion version,
    Structure structure,
    SortedMap<NodeId, Refusal> absent,
    Optional<Sizing> sizing,
    List<GroupId> displaced) {
  public Plan {
    absent = Collections.unmodifiableSortedMap(new TreeMap<>(absent));
    if (sizing.isPresent() != version.spec().memberRates().isPresent()) {
      throw new IllegalArgumentException("a plan is sized if, and only if, its members have rates");
    }
    Set<NodeId> members = Set.copyOf(version.spec().nodes());
    if (!members.containsAll(structure.members()) || !members.containsAll(absent.keySet())) {
      throw new IllegalArgumentException("a plan names a member that its group lacks");
    }
  }

  public Plan(
      GroupVersion version,
      Structure structure,
      SortedMap<NodeId, Refusal> absent,
      Optional<Sizing> sizing) {
    this(version, structure, absent, sizing, List.of());
  }

  /** The same structure, for another epoch of the same group. */
  public Plan of(GroupVersion other) {
    return new Plan(other, structure, absent, sizing, displaced);
  }

  public Plan displacing(List<GroupId> groups) {
    return new Plan(version, structure, absent, sizing, groups);
  }

  /** What each of its routers is to book. */
  public SortedMap<NodeId, Booking> bookings() {
    SortedMap<NodeId, Booking> bookings = new TreeMap<>();
    sizing
        .orElseGet(() -> Sizing.uniform(structure.reserved(), version.spec().bandwidth()))
        .byRouter()
        .forEach((router, links) -> bookings.put(router, booking(router, links)));
    return bookings;
  }

  /** What a router books for some of its links, given by neighbour. */
  public Booking booking(NodeId router, SortedMap<NodeId, Duplex> links) {
    Set<NodeId> standby =
        links.keySet().stream()
            .filter(
                neighbour ->
                    structure
                        .standby()
                        .links()
                        .links()
                        .containsKey(Link.between(router, neighbour)))
            .collect(Collectors.toCollection(TreeSet::new));
    return new Booking(version.demand(), links, standby.isEmpty() ? Set.of() : standby);
  }

  /** All that it reserves. */
  public Set<Link> links() {
    return structure.reserved().links().keySet();
  }

  /**
   * Whether a way round puts a member further from the median than the default α, which nobody set.
   */
  public boolean isPastDefaultAlpha() {
    Goal goal = version.spec().goal();
    if (!goal.alphaMayYield() || version.spec().isConstrained() || !structure.detoured()) {
      return false;
    }
    Map<NodeId, Paths.Reach> inside = structure.working().paths().from(structure.median());
    return structure.standings().entrySet().stream()
        .anyMatch(
            member ->
                !goal.alpha()
                    .allows(
                        Objects.requireNonNull(inside.get(member.getKey())).distance(),
                        member.getValue().toMedian()));
  }

  /** Whether a repair has found room for only the first of the sender's two streams. */
  public boolean lacksTwin() {
    GroupSpec spec = version.spec();
    return spec.selector().hasTwin()
        && structure.twin().isEmpty()
        && !spec.rates().senders(structure.members()).isEmpty();
  }

  /** Whether a better one may turn up for the same members. */
  public boolean isFlawed() {
    return structure.standby().bare() > 0
        || isPastDefaultAlpha()
        || lacksTwin()
        || epoch().phase().isBorrowing()
        || !Sharing.of(structure).isEmpty();
  }

  /**
   * Whether it is worth making as a repair. That does not take service from some to give as many
   * others.
   */
  public boolean improvesOn(Plan current, Condition condition) {
    if (current.epoch().phase().isWaiting() && !epoch().phase().isWaiting()) {
      return true;
    }
    int gain = structure.members().size() - current.structure.members().size();
    boolean same = structure.members().equals(current.structure.members());
    Comparator<Plan> flaws =
        Comparator.<Plan, Boolean>comparing(plan -> plan.epoch().phase().isBorrowing())
            .thenComparing(Plan::isPastDefaultAlpha)
            .thenComparingInt(plan -> plan.structure.standby().bare())
            .thenComparing(Plan::lacksTwin)
            .thenComparing(plan -> Sharing.of(plan.structure), Sharing.LEAST_FIRST);
    return switch (condition) {
      case INTACT -> gain > 0 || (same && flaws.compare(this, current) < 0);
      case STRAINED -> gain > 0 || same;
      case BROKEN -> true;
    };
  }

  /** Whether the two send the same packets the same ways. */
  public boolean steersAs(Plan other) {
    return structure.working().equals(other.structure.working())
        && structure.twin().equals(other.structure.twin())
        && served().equals(other.served())
        && version.spec().selector().equals(other.version.spec().selector());
  }

  /** The rates on the structure's link from a router to its neighbour. */
  public Duplex rates(NodeId router, NodeId neighbour) {
    return sizing
        .map(sized -> sized.between(router, neighbour))
        .orElseGet(() -> Duplex.both(version.spec().bandwidth()));
  }

  public Epoch epoch() {
    return version.epoch();
  }

  /** The routers on the structure and its standby links, in ascending order. */
  public List<NodeId> routers() {
    return structure.reserved().paths().nodes();
  }

  /** The members that the structure connects. */
  public List<Member> served() {
    return version.spec().members().stream()
        .filter(member -> structure.members().contains(member.node()))
        .toList();
  }
}
