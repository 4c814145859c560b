package copse.core.group;

import copse.core.structure.Blueprint;
import copse.core.structure.Sizing;
import copse.core.value.Duplex;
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
 */
public record Plan(
    GroupVersion version,
    Blueprint blueprint,
    SortedMap<NodeId, Refusal> absent,
    Optional<Sizing> sizing) {
  public Plan {
    absent = Collections.unmodifiableSortedMap(new TreeMap<>(absent));
    if (sizing.isPresent() != version.spec().memberRates().isPresent()) {
      throw new IllegalArgumentException("a plan is sized if, and only if, its members have rates");
    }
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

  /** The routers on the structure, in ascending order. */
  public List<NodeId> routers() {
    return blueprint.structure().paths().nodes();
  }

  /** The members that the structure connects. */
  public List<Member> served() {
    return version.spec().members().stream()
        .filter(member -> blueprint.members().contains(member.node()))
        .toList();
  }
}
