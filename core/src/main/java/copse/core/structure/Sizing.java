package copse.core.structure;

import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.Invariant;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Rates;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What each direction of each link of a structure reserves. With a rate for each member, one rule
 * gives that: the lesser of what the members whose traffic crosses it may send, and what the
 * members that it leads to may receive.
 *
 * @param rates as the end {@code a} of each link sees them
 */
public record Sizing(SortedMap<Link, Duplex> rates) {
  public Sizing {
    rates = Collections.unmodifiableSortedMap(new TreeMap<>(rates));
  }

  /** The same in both directions of every link. */
  public static Sizing uniform(Subgraph subgraph, Bandwidth bandwidth) {
    SortedMap<Link, Duplex> rates = new TreeMap<>();
    Duplex each = Duplex.both(bandwidth);
    subgraph.links().keySet().forEach(link -> rates.put(link, each));
    return new Sizing(rates);
  }

  /** Sizes a structure. With a rate for each member, that takes a shortest-path search for each. */
  public static Sizing of(Structure structure, Rates rates, Cargo cargo) {
    if (rates instanceof Rates.PerLink each) {
      return uniform(structure.reserved(), each.bandwidth());
    } else if (rates instanceof Rates.PerMember each) {
      SortedMap<Link, Duplex> sizes =
          Crossings.of(structure, cargo).rates(structure.active().links().keySet(), each);
      structure.twin().ifPresent(twin -> add(twin, each.send().rate(twin.source()), sizes));
      return new Sizing(sizes);
    }
    throw Invariant.unhandled(rates);
  }

  private static void add(Twin twin, Bandwidth rate, SortedMap<Link, Duplex> sizes) {
    Duplex fromA = new Duplex(rate, Bandwidth.ZERO);
    twin.tree()
        .paths()
        .from(twin.source())
        .forEach(
            (router, reach) -> {
              if (!router.equals(twin.source())) {
                Link link = Link.between(reach.last(), router);
                sizes.merge(link, link.b().equals(router) ? fromA : fromA.reversed(), Duplex::plus);
              }
            });
  }

  /** The rates on the link from a router to its neighbour. */
  public Duplex between(NodeId router, NodeId neighbour) {
    Link link = Link.between(router, neighbour);
    Duplex fromA = rates.getOrDefault(link, Duplex.ZERO);
    return link.a().equals(router) ? fromA : fromA.reversed();
  }

  /** For each router, the rates on its links by neighbour. */
  public SortedMap<NodeId, SortedMap<NodeId, Duplex>> byRouter() {
    SortedMap<NodeId, SortedMap<NodeId, Duplex>> routers = new TreeMap<>();
    rates.forEach(
        (link, fromA) -> {
          routers.computeIfAbsent(link.a(), first -> new TreeMap<>()).put(link.b(), fromA);
          routers
              .computeIfAbsent(link.b(), first -> new TreeMap<>())
              .put(link.a(), fromA.reversed());
        });
    return routers;
  }

  /** What the structure takes of the network: bits a second times cost, over all directions. */
  public double reserved(Subgraph subgraph) {
    double sum = 0;
    for (Map.Entry<Link, Distance> link : subgraph.links().entrySet()) {
      Duplex rate = rates.getOrDefault(link.getKey(), Duplex.ZERO);
      sum += (double) rate.out().plus(rate.in()).bitsPerSecond() * (double) link.getValue().cost();
    }
    return sum;
  }
}
