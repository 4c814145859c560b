package copse.core.change;

import copse.core.group.Plan;
import copse.core.network.LocalView;
import copse.core.protocol.Wave;
import copse.core.registry.Share;
import copse.core.structure.Paths;
import copse.core.value.NodeId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The order in which routers change their next hops so that no packet loops.
 *
 * <p>Toward one destination, a router switches only after every router further along its new path
 * has. A packet then follows old next hops until it meets a router that has switched, and new ones
 * from there on. Most routers keep their next hop and need not wait at all.
 */
final class SwitchOrder {
  private SwitchOrder() {}

  /** The members toward which this router's next hop changes, for any source. */
  static Set<NodeId> deferred(Share next, Optional<Share> current, LocalView view) {
    boolean allSteered =
        current
            .filter(old -> new HashSet<>(old.plan().served()).containsAll(next.plan().served()))
            .isPresent();
    Set<NodeId> deferred = new TreeSet<>();
    next.nextHops()
        .forEach(
            (member, hop) -> {
              boolean steeredAlike =
                  current
                      .map(old -> old.nextHops().getOrDefault(member, hop))
                      .orElse(hop)
                      .equals(hop);
              boolean routedAlike =
                  view.table()
                      .route(member)
                      .filter(route -> route.nextHops().contains(hop))
                      .isPresent();
              if (!steeredAlike || !(allSteered || routedAlike)) {
                deferred.add(member);
              }
            });
    return deferred;
  }

  /** Sorts what the routers deferred into rounds, from each destination backwards. */
  static List<Wave.Switch> rounds(Plan plan, Map<NodeId, Set<NodeId>> deferred) {
    Paths paths = plan.blueprint().structure().paths();
    SortedMap<Integer, Map<NodeId, Set<NodeId>>> rounds = new TreeMap<>();
    for (NodeId destination : deferred.values().stream().flatMap(Set::stream).distinct().toList()) {
      Map<NodeId, Integer> roundsNeeded = new HashMap<>();
      paths
          .from(destination)
          .forEach(
              (node, reach) -> {
                int ahead = roundsNeeded.getOrDefault(reach.last(), 0);
                boolean switches = deferred.getOrDefault(node, Set.of()).contains(destination);
                roundsNeeded.put(node, switches ? ahead + 1 : ahead);
                if (switches) {
                  rounds
                      .computeIfAbsent(ahead, round -> new TreeMap<>())
                      .computeIfAbsent(node, first -> new TreeSet<>())
                      .add(destination);
                }
              });
    }
    return rounds.values().stream().map(Wave.Switch::new).toList();
  }

  /** Splits a round among a router's children, leaving out those with nothing to do below them. */
  static Map<NodeId, Wave.Step> byChild(Wave.Switch round, Plan plan, NodeId self) {
    Map<NodeId, Paths.Reach> tree =
        plan.blueprint().structure().paths().from(plan.epoch().author());
    Map<NodeId, NodeId> childAbove = new HashMap<>();
    Map<NodeId, Map<NodeId, Set<NodeId>>> parts = new TreeMap<>();
    tree.forEach(
        (node, reach) -> {
          NodeId child =
              reach.last().equals(self) && !node.equals(self) ? node : childAbove.get(reach.last());
          if (child != null) {
            childAbove.put(node, child);
            Set<NodeId> destinations = round.destinations().get(node);
            if (destinations != null) {
              parts.computeIfAbsent(child, first -> new TreeMap<>()).put(node, destinations);
            }
          }
        });
    Map<NodeId, Wave.Step> steps = new TreeMap<>();
    parts.forEach((child, part) -> steps.put(child, new Wave.Switch(part)));
    return steps;
  }
}
