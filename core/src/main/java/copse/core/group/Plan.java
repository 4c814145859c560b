package copse.core.group;

import copse.core.structure.Blueprint;
import copse.core.structure.Sizing;
import copse.core.value.Booking;
import copse.core.value.Duplex;
import copse.core.value.GroupId;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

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
    Blueprint blueprint,
    SortedMap<NodeId, Refusal> absent,
    Optional<Sizing> sizing,
    List<GroupId> displaced) {
  public Plan {
    absent = Collections.unmodifiableSortedMap(new TreeMap<>(absent));
    if (sizing.isPresent() != version.spec().memberRates().isPresent()) {
      throw new IllegalArgumentException("a plan is sized if, and only if, its members have rates");
    }
  }

  public Plan(
      GroupVersion version,
      Blueprint blueprint,
      SortedMap<NodeId, Refusal> absent,
      Optional<Sizing> sizing) {
    this(version, blueprint, absent, sizing, List.of());
  }

  public Plan displacing(List<GroupId> groups) {
    return new Plan(version, blueprint, absent, sizing, groups);
  }

  /** What each of its routers is to book. */
  public SortedMap<NodeId, Booking> bookings() {
    SortedMap<NodeId, Booking> bookings = new TreeMap<>();
    sizing
        .orElseGet(() -> Sizing.uniform(blueprint.reserved(), version.spec().bandwidth()))
        .byRouter()
        .forEach((router, links) -> bookings.put(router, new Booking(version.demand(), links)));
    return bookings;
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
    return blueprint.reserved().paths().nodes();
  }

  /** The members that the structure connects. */
  public List<Member> served() {
    return version.spec().members().stream()
        .filter(member -> blueprint.members().contains(member.node()))
        .toList();
  }
}
