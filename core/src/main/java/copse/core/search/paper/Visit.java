package copse.core.search.paper;

import copse.core.search.Run;
import copse.core.search.path.LaidLinks;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A router's place in one depth-first traversal: the paper's Parent and TBS. */
final class Visit {
  private final LaidLinks links;
  private final SortedMap<NodeId, Distance> costs;
  private final Optional<NodeId> parent;
  private final NavigableSet<NodeId> toBeSent;
  private @Nullable NodeId child;

  private Visit(LaidLinks links, Optional<NodeId> parent) {
    this.links = links;
    this.parent = parent;
    costs = links.costs();
    toBeSent = new TreeSet<>(costs.keySet());
    parent.ifPresent(toBeSent::remove);
  }

  /** At the router where the traversal starts. */
  static Optional<Visit> root(Run run) {
    return run.phase(LaidLinks.class).map(links -> new Visit(links, Optional.empty()));
  }

  /** Empty unless the link to the parent is laid. */
  static Optional<Visit> from(Run run, NodeId parent) {
    return run.phase(LaidLinks.class)
        .map(links -> new Visit(links, Optional.of(parent)))
        .filter(visit -> visit.costs.containsKey(parent));
  }

  Optional<NodeId> parent() {
    return parent;
  }

  /** Takes the next neighbour to explore. Empty when it is time to backtrack. */
  Optional<NodeId> nextChild() {
    child = toBeSent.pollFirst();
    return Optional.ofNullable(child);
  }

  /** Whether the traversal is due back from this neighbour. */
  boolean awaits(NodeId neighbour) {
    return neighbour.equals(child);
  }

  /** The cost of the link to the parent or to a child. */
  Distance cost(NodeId neighbour) {
    return Objects.requireNonNull(costs.get(neighbour));
  }

  void drop(NodeId neighbour) {
    links.remove(neighbour);
    toBeSent.remove(neighbour);
  }

  int footprint() {
    return costs.size() + toBeSent.size();
  }
}
