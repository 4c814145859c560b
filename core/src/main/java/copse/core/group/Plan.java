package copse.core.group;

import copse.core.structure.Blueprint;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A version of a group with the structure chosen for it.
 *
 * @param absent the members that the structure leaves out, each with the reason
 */
public record Plan(GroupVersion version, Blueprint blueprint, SortedMap<NodeId, Refusal> absent) {
  public Plan {
    absent = Collections.unmodifiableSortedMap(new TreeMap<>(absent));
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
