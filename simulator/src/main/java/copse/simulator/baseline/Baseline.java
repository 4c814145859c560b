package copse.simulator.baseline;

import copse.core.structure.Blueprint;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.simulator.plan.RoutingTables;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A structure made only of routed paths. Of equal next hops, each router takes the lowest. */
public enum Baseline {
  /** Every member's path to the median, as multicast routing builds it. */
  SHORTEST_PATH_TREE("shortest-path tree"),

  /** A path between every two members, as a mesh of tunnels takes. A link counts once. */
  PATH_PER_PAIR("path per pair");

  private final String label;

  Baseline(String label) {
    this.label = label;
  }

  public String label() {
    return label;
  }

  /** The structure for members that can all reach one another. */
  public Blueprint build(RoutingTables tables, Collection<Integer> group) {
    List<Integer> members = group.stream().sorted().toList();
    int median = Collections.min(members, Comparator.comparing(m -> sum(tables, m, members)));
    Map<Link, Distance> links = new HashMap<>();
    if (this == SHORTEST_PATH_TREE) {
      addPaths(tables, members, median, links);
    } else {
      for (int i = 1; i < members.size(); i++) {
        addPaths(tables, members.subList(0, i), members.get(i), links);
      }
    }
    SortedMap<NodeId, Standing> standings = new TreeMap<>();
    for (int member : members) {
      standings.put(
          NodeId.numbered(member),
          new Standing(
              tables.distance(member, median).orElseThrow(),
              sum(tables, member, members),
              distances(tables, member, members).max(Distance::compareTo).orElseThrow()));
    }
    return new Blueprint(new Structure(links), NodeId.numbered(median), standings, true, false, 0);
  }

  private static void addPaths(
      RoutingTables tables, List<Integer> sources, int destination, Map<Link, Distance> links) {
    Set<Integer> joined = new HashSet<>(Set.of(destination));
    for (int source : sources) {
      int at = source;
      while (joined.add(at)) {
        int next = tables.nextHops(at, destination).get(0);
        links.put(
            Link.between(NodeId.numbered(at), NodeId.numbered(next)),
            new Distance(tables.graph().arc(at, next).orElseThrow().cost()));
        at = next;
      }
    }
  }

  private static Distance sum(RoutingTables tables, int from, List<Integer> members) {
    return distances(tables, from, members).reduce(Distance.ZERO, Distance::plus);
  }

  private static Stream<Distance> distances(RoutingTables tables, int from, List<Integer> members) {
    return members.stream().map(to -> tables.distance(from, to).orElseThrow());
  }
}
