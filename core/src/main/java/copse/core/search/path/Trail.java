package copse.core.search.path;

import copse.core.network.Adjacency;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A walk over usable links.
 *
 * @param symmetric whether each of them costs the same in both directions
 */
public record Trail(NodeId start, List<Hop> hops, boolean symmetric) {
  /** One link of a trail, by the router that it leads to. */
  public record Hop(NodeId to, Distance cost, LinkLoad load) {
    public Hop(NodeId to, Distance cost) {
      this(to, cost, LinkLoad.NONE);
    }
  }

  public Trail {
    Set<NodeId> visited = new HashSet<>(List.of(start));
    for (Hop hop : hops) {
      if (!visited.add(hop.to()) || hop.cost().cost() == 0) {
        throw new IllegalArgumentException("a trail has no loop and no link of cost 0");
      }
    }
  }

  static Trail at(NodeId start) {
    return new Trail(start, List.of(), true);
  }

  Trail over(Adjacency link, LinkLoad load) {
    List<Hop> longer = new ArrayList<>(hops);
    longer.add(new Hop(link.neighbour(), link.cost(), load));
    return new Trail(start, List.copyOf(longer), symmetric && link.symmetric());
  }

  /** The routers from start to end. */
  public List<NodeId> routers() {
    List<NodeId> routers = new ArrayList<>(List.of(start));
    hops.forEach(hop -> routers.add(hop.to()));
    return routers;
  }

  public NodeId end() {
    return hops.isEmpty() ? start : hops.get(hops.size() - 1).to();
  }

  public Distance length() {
    return hops.stream().map(Hop::cost).reduce(Distance.ZERO, Distance::plus);
  }

  public SortedMap<Link, Distance> links() {
    SortedMap<Link, Distance> links = new TreeMap<>();
    NodeId here = start;
    for (Hop hop : hops) {
      links.put(Link.between(here, hop.to()), hop.cost());
      here = hop.to();
    }
    return links;
  }
}
