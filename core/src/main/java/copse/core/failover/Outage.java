package copse.core.failover;

import copse.core.structure.Subgraph;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** A single failure: of a link, or of a router and so of all its links. */
public record Outage(Optional<Link> link, Optional<NodeId> router) {
  /** Those of a structure that a protection covers. */
  public static List<Outage> of(Subgraph subgraph, Set<NodeId> members, Protection protection) {
    Stream<Outage> links =
        subgraph.links().keySet().stream()
            .filter(link -> protection != Protection.NONE)
            .map(link -> new Outage(Optional.of(link), Optional.empty()));
    Stream<Outage> routers =
        subgraph.paths().nodes().stream()
            .filter(router -> protection == Protection.ROUTERS && !members.contains(router))
            .map(router -> new Outage(Optional.empty(), Optional.of(router)));
    return Stream.concat(links, routers).toList();
  }

  public boolean takes(Link other) {
    return link.filter(other::equals).isPresent()
        || router.filter(gone -> gone.equals(other.a()) || gone.equals(other.b())).isPresent();
  }
}
