package copse.core.search.lean;

import copse.core.graph.Arcs;
import copse.core.graph.IndexedGraph;
import copse.core.search.path.Finding;
import copse.core.search.path.Report;
import copse.core.search.path.Sighting;
import copse.core.search.path.Trail;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What the median has been told: usable links, and leads. A lead is a distance from some router's
 * table. It may become a path, but no scout has walked it yet.
 */
final class Chart {
  private final SortedMap<Link, Distance> links = new TreeMap<>();
  private final SortedMap<Link, Distance> leads = new TreeMap<>();

  /** Of the links that are not empty. */
  private final Map<Link, LinkLoad> loads = new HashMap<>();

  /** Pairs that a scout was sent between. They are no leads any more, whatever it found. */
  private final Set<Link> followed = new HashSet<>();

  private void addLead(NodeId one, NodeId other, Distance distance) {
    if (!one.equals(other) && distance.cost() > 0) {
      Link ends = Link.between(one, other);
      if (!followed.contains(ends) && !links.containsKey(ends)) {
        leads.putIfAbsent(ends, distance);
      }
    }
  }

  void add(Report report) {
    Link ends = Link.between(report.from(), report.to());
    followed.add(ends);
    leads.remove(ends);
    if (report.finding() instanceof Finding.Reached path) {
      path.trail().links().forEach(this::addLink);
      NodeId here = path.trail().start();
      for (Trail.Hop hop : path.trail().hops()) {
        if (!hop.load().equals(LinkLoad.NONE)) {
          loads.put(Link.between(here, hop.to()), hop.load());
        }
        here = hop.to();
      }
      for (Sighting sighting : path.sightings()) {
        addLead(sighting.router(), sighting.landmark(), sighting.distance());
      }
    }
  }

  private void addLink(Link link, Distance cost) {
    links.putIfAbsent(link, cost);
    leads.remove(link);
  }

  boolean isLead(Link ends) {
    return leads.containsKey(ends);
  }

  Map<Link, LinkLoad> loads() {
    return loads;
  }

  void dropLeads() {
    leads.clear();
  }

  /** The links, and the leads that promise a cheaper way than the links give. */
  IndexedGraph graph(List<NodeId> members) {
    Set<NodeId> routers = new HashSet<>(members);
    Map<NodeId, Long> longestLead = new HashMap<>();
    leads.forEach(
        (ends, distance) -> {
          routers.add(ends.a());
          routers.add(ends.b());
          longestLead.merge(ends.a(), Terrain.price(distance.cost(), LinkLoad.NONE), Math::max);
        });
    IndexedGraph graph = new IndexedGraph(routers, links);
    Arcs priced = new Arcs(graph.size(), 2 * links.size());
    links.forEach(
        (link, cost) ->
            priced.addBothWays(
                graph.number(link.a()),
                graph.number(link.b()),
                Terrain.price(cost.cost(), loads.getOrDefault(link, LinkLoad.NONE))));
    NodeId source = null;
    long[] overLinks = {};
    for (Link ends : List.copyOf(leads.keySet())) {
      if (!ends.a().equals(source)) {
        source = ends.a();
        overLinks = priced.distances(graph.number(source), longestLead.getOrDefault(source, 0L));
      }
      if (overLinks[graph.number(ends.b())]
          <= Terrain.price(leads.getOrDefault(ends, Distance.ZERO).cost(), LinkLoad.NONE)) {
        leads.remove(ends);
      }
    }
    leads.forEach(graph::join);
    return graph;
  }

  int footprint() {
    return links.size() + leads.size() + followed.size();
  }
}
