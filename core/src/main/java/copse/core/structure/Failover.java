package copse.core.structure;

import copse.core.graph.Components;
import copse.core.graph.Mesh;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * The links that carry a protected group once some have failed. Every router works this out alone,
 * and all that know of the same failures come to the same.
 *
 * <p>What is left of the structure stays, and the cheapest standby links that join its parts are
 * added. So next hops change only round the ring that the failed link was on, and there they turn
 * about. A router that has turned and one that has not yet would bounce a packet, which the kernel
 * refuses, but cannot send it round.
 */
public final class Failover {
  private Failover() {}

  /** Empty if the members are no longer connected. */
  public static Optional<Structure> of(Blueprint blueprint, Predicate<Link> failed) {
    SortedMap<Link, Distance> links = new TreeMap<>(blueprint.structure().links());
    if (!links.keySet().removeIf(failed)) {
      return Optional.of(blueprint.structure());
    }
    Mesh mesh = new Mesh(blueprint.members(), blueprint.reserved().links());
    Components parts = new Components(mesh.size());
    links.keySet().forEach(link -> parts.join(mesh.number(link.a()), mesh.number(link.b())));
    List<Map.Entry<Link, Distance>> spare =
        new ArrayList<>(blueprint.standby().links().links().entrySet());
    spare.sort(Map.Entry.comparingByValue());
    for (Map.Entry<Link, Distance> entry : spare) {
      Link link = entry.getKey();
      if (!failed.test(link) && parts.join(mesh.number(link.a()), mesh.number(link.b()))) {
        links.put(link, entry.getValue());
      }
    }
    if (!parts.joinsAll(blueprint.members().stream().map(mesh::number).toList())) {
      return Optional.empty();
    }
    int served = parts.find(mesh.number(blueprint.median()));
    links.keySet().removeIf(link -> parts.find(mesh.number(link.a())) != served);
    dropDeadEnds(links.keySet(), blueprint.members());
    return Optional.of(new Structure(links));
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
