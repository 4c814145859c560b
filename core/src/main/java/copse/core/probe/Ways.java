package copse.core.probe;

import copse.core.structure.Paths;
import copse.core.structure.Subgraph;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/** How a structure's routers send traffic to the members that are probed. */
public final class Ways {
  private final Map<NodeId, Map<NodeId, Paths.Reach>> toMembers = new TreeMap<>();

  public Ways(Subgraph carrying, Collection<NodeId> members) {
    Paths paths = carrying.paths();
    members.stream()
        .sorted()
        .limit(Pairs.MOST_MEMBERS)
        .forEach(member -> toMembers.put(member, paths.from(member)));
  }

  public Set<NodeId> members() {
    return toMembers.keySet();
  }

  public Map<NodeId, NodeId> nextHops(NodeId router) {
    Map<NodeId, NodeId> hops = new TreeMap<>();
    toMembers.forEach(
        (member, tree) -> {
          Paths.Reach reach = tree.get(router);
          if (reach != null && !member.equals(router)) {
            hops.put(member, reach.last());
          }
        });
    return hops;
  }

  /** The routers from one member to another, both included. */
  List<NodeId> path(NodeId from, NodeId to) {
    Map<NodeId, Paths.Reach> tree = Objects.requireNonNull(toMembers.get(to));
    List<NodeId> path = new ArrayList<>(List.of(from));
    for (NodeId at = from; !at.equals(to); path.add(at)) {
      at = Objects.requireNonNull(tree.get(at)).last();
    }
    return path;
  }
}
