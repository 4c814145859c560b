package copse.core.failover;

import copse.core.graph.Components;
import copse.core.graph.IndexedGraph;
import copse.core.structure.Cargo;
import copse.core.structure.Crossings;
import copse.core.structure.Outage;
import copse.core.structure.PairDelay;
import copse.core.structure.Sizing;
import copse.core.structure.Standby;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import copse.core.value.Rates;
import copse.core.value.Selector;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The links that carry a protected group's multicast once some have failed, and its unicast too if
 * there are more failures than {@link Detours} gets round. Every router works this out alone, and
 * all that know of the same failures come to the same.
 *
 * <p>What is left of the structure stays, and the cheapest standby links that join its parts are
 * added. So next hops change only round the ring that the failed link was on, and there they turn
 * about. A router that has turned and one that has not yet would bounce a packet, which the kernel
 * refuses, but cannot send it round.
 */
public final class Failover {
  /**
   * Members times links. The work of {@link #standbyTrees} grows with it, and so does a kernel's
   * table.
   */
  private static final int LARGEST_PREPARED = 2048;

  private Failover() {}

  /**
   * A router's trees after each further outage of a router, and of each link that would change
   * them. There are none if the structure is too large to work them all out.
   */
  public static Map<Outage, Trees> standbyTrees(
      Structure structure, Protection protection, Set<Link> failed, NodeId self) {
    Set<NodeId> members = structure.members();
    Subgraph carrying = of(structure, failed::contains).orElse(null);
    if (carrying == null || members.size() * carrying.links().size() > LARGEST_PREPARED) {
      return Map.of();
    }
    Trees present = Trees.of(carrying, members, true, self);
    Map<Outage, Trees> standby = new LinkedHashMap<>();
    for (Outage outage : Outage.of(carrying, members, protection)) {
      of(structure, link -> failed.contains(link) || outage.takes(link))
          .map(rest -> Trees.of(rest, members, true, self))
          .filter(trees -> !trees.equals(present) || outage.router().isPresent())
          .ifPresent(trees -> standby.put(outage, trees));
    }
    return standby;
  }

  /** Empty if the members are no longer connected. */
  public static Optional<Subgraph> of(Structure structure, Predicate<Link> failed) {
    SortedMap<Link, Distance> links = new TreeMap<>(structure.working().links());
    if (!links.keySet().removeIf(failed)) {
      return Optional.of(structure.working());
    }
    IndexedGraph graph = new IndexedGraph(structure.members(), structure.reserved().links());
    Components parts = new Components(graph.size());
    links.keySet().forEach(link -> parts.join(graph.number(link.a()), graph.number(link.b())));
    List<Map.Entry<Link, Distance>> spare =
        new ArrayList<>(structure.standby().links().links().entrySet());
    spare.sort(Map.Entry.comparingByValue());
    for (Map.Entry<Link, Distance> entry : spare) {
      Link link = entry.getKey();
      if (!failed.test(link) && parts.join(graph.number(link.a()), graph.number(link.b()))) {
        links.put(link, entry.getValue());
      }
    }
    if (!parts.joinsAll(structure.members().stream().map(graph::number).toList())) {
      return Optional.empty();
    }
    int served = parts.find(graph.number(structure.median()));
    links.keySet().removeIf(link -> parts.find(graph.number(link.a())) != served);
    dropDeadEnds(links.keySet(), structure.members());
    return Optional.of(new Subgraph(links, structure.reserved().delays()));
  }

  /** Gives each direction of each link the most that it carries, intact or after any one outage. */
  public static Sizing sizing(
      Structure structure, Rates rates, Cargo cargo, Protection protection) {
    if (protection == Protection.NONE || !(rates instanceof Rates.PerMember each)) {
      return Sizing.of(structure, rates, cargo);
    }
    SortedMap<Link, Duplex> most =
        new TreeMap<>(Sizing.uniform(structure.reserved(), Bandwidth.ZERO).rates());
    Detours detours = new Detours(structure);
    for (Predicate<Link> failed : cases(structure, protection)) {
      Optional<Subgraph> carrying = of(structure, failed);
      if (carrying.isPresent()) {
        Crossings crossings = new Crossings(structure.members());
        boolean byAgents = cargo.hasUnicast() && !detours.follow(failed, crossings::add);
        crossings.follow(carrying.get(), byAgents, cargo.hasMulticast());
        crossings
            .rates(most.keySet(), each)
            .forEach(
                (link, rate) ->
                    most.merge(
                        link,
                        rate,
                        (one, other) ->
                            new Duplex(one.out().max(other.out()), one.in().max(other.in()))));
      }
    }
    return new Sizing(most);
  }

  /**
   * The longest delay from a sender to a receiver after any outage that the standby links make up
   * for. It is absent unless the structure has delays.
   */
  private static Optional<Delay> longestDelay(
      Structure structure, Rates rates, Selector selector, Protection protection) {
    Map<Link, Delay> delays = structure.reserved().delays();
    if (protection == Protection.NONE || delays.isEmpty()) {
      return Optional.empty();
    }
    Detours detours = new Detours(structure);
    Delay longest = Delay.ZERO;
    for (Predicate<Link> failed : cases(structure, protection)) {
      Subgraph carrying = of(structure, failed).orElse(null);
      if (carrying != null) {
        Optional<Delay> turned =
            detours.longestDelay(failed, rates, delays).filter(any -> selector.hasUnicast());
        longest = longest.max(turned.orElse(Delay.ZERO));
        if (turned.isEmpty() || !selector.multicast().isEmpty()) {
          List<PairDelay> pairs =
              PairDelay.over(structure.with(carrying, Standby.NONE), rates, delays);
          longest = longest.max(PairDelay.longest(pairs).orElse(Delay.ZERO));
        }
      }
    }
    return Optional.of(longest);
  }

  /** By how much a pair is over the group's budget after the worst outage, if any is. */
  public static Optional<Delay> overrun(Structure structure, GroupSpec spec) {
    return overrun(structure, spec.goal(), spec.rates(), spec.selector());
  }

  public static Optional<Delay> overrun(
      Structure structure, Goal goal, Rates rates, Selector selector) {
    return goal.maxDelay()
        .flatMap(
            budget ->
                longestDelay(structure, rates, selector, goal.protection())
                    .filter(longest -> longest.exceeds(budget))
                    .map(longest -> longest.minus(budget)));
  }

  /** Which links have failed: none, and those of each outage. */
  private static List<Predicate<Link>> cases(Structure structure, Protection protection) {
    List<Predicate<Link>> cases = new ArrayList<>(List.of(link -> false));
    Stream.concat(
            Outage.of(structure.working(), structure.members(), protection).stream(),
            Outage.ofRisks(structure.risks(), structure.working()).stream())
        .forEach(outage -> cases.add(outage::takes));
    return cases;
  }

  /** Takes out the branches that lead to no member. */
  private static void dropDeadEnds(Set<Link> links, Set<NodeId> members) {
    Map<NodeId, Integer> degrees = new HashMap<>();
    Predicate<NodeId> isDeadEnd =
        router -> degrees.getOrDefault(router, 0) == 1 && !members.contains(router);
    do {
      degrees.clear();
      links.forEach(
          link -> List.of(link.a(), link.b()).forEach(end -> degrees.merge(end, 1, Integer::sum)));
    } while (links.removeIf(link -> isDeadEnd.test(link.a()) || isDeadEnd.test(link.b())));
  }
}
