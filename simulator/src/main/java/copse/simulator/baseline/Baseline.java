package copse.simulator.baseline;

import copse.core.structure.Cargo;
import copse.core.structure.Sizing;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Rates;
import copse.simulator.plan.Graph;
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
  PATH_PER_PAIR("path per pair"),

  /** Every member's path to every other, as source-specific multicast builds them. */
  TREE_PER_SENDER("tree per sender");

  private final String label;

  Baseline(String label) {
    this.label = label;
  }

  public String label() {
    return label;
  }

  /** The structure for members that can all reach one another. */
  public Structure build(RoutingTables tables, Collection<Integer> group) {
    List<Integer> members = group.stream().sorted().toList();
    int median = Collections.min(members, Comparator.comparing(m -> sum(tables, m, members)));
    Map<Link, Distance> links = new HashMap<>();
    if (this == SHORTEST_PATH_TREE) {
      addPaths(tables, members, median, links);
    } else if (this == TREE_PER_SENDER) {
      members.forEach(sender -> addPaths(tables, members, sender, links));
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
    return new Structure(new Subgraph(links), NodeId.numbered(median), standings, true, false, 0);
  }

  /** The members' routed paths to a root. */
  public static Subgraph tree(RoutingTables tables, List<Integer> members, int root) {
    Map<Link, Distance> links = new HashMap<>();
    addPaths(tables, members, root, links);
    return new Subgraph(links);
  }

  /** What the structure that {@link #build} gave reserves, when each tree or path has its own. */
  public Sizing size(RoutingTables tables, Structure structure, Rates.PerMember rates) {
    if (this == SHORTEST_PATH_TREE) {
      return Sizing.of(structure, rates, Cargo.UNICAST);
    }
    SortedMap<Link, Duplex> sum = new TreeMap<>();
    for (NodeId root : structure.members()) {
      Map<Link, Duplex> own = new HashMap<>();
      for (NodeId other : structure.members()) {
        if (this == TREE_PER_SENDER) {
          along(tables, other, root, new Duplex(Bandwidth.ZERO, between(root, other, rates)), own);
        } else if (other.compareTo(root) < 0) {
          along(
              tables,
              other,
              root,
              new Duplex(between(other, root, rates), between(root, other, rates)),
              own);
        }
      }
      Bandwidth most = this == TREE_PER_SENDER ? rates.send().rate(root) : Bandwidth.MAX;
      own.forEach(
          (link, rate) ->
              sum.merge(link, new Duplex(rate.out().min(most), rate.in().min(most)), Duplex::plus));
    }
    return new Sizing(sum);
  }

  private static Bandwidth between(NodeId sender, NodeId receiver, Rates.PerMember rates) {
    return rates.send().rate(sender).min(rates.receive().rate(receiver));
  }

  /** Adds rates, as the source sees them, to each link of its path. */
  private static void along(
      RoutingTables tables,
      NodeId source,
      NodeId destination,
      Duplex rates,
      Map<Link, Duplex> sum) {
    NodeId at = source;
    while (!at.equals(destination)) {
      NodeId next =
          NodeId.numbered(tables.nextHops(Graph.position(at), Graph.position(destination)).get(0));
      Link link = Link.between(at, next);
      sum.merge(link, link.a().equals(at) ? rates : rates.reversed(), Duplex::plus);
      at = next;
    }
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
            new Distance(
                tables
                    .graph()
                    .arc(at, next)
                    .map(arc -> Math.max(arc.cost(), arc.costBack()))
                    .orElseThrow()));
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
