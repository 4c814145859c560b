package copse.core.search.paper;

import copse.core.search.Run;
import copse.core.search.path.LaidLinks;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.NavigableSet;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A router's place in one depth-first traversal: the paper's Parent and TBS. */
final class Visit {
  private final LaidLinks links;
  private final Optional<NodeId> parent;
  private final NavigableSet<NodeId> toBeSent;
  private @Nullable NodeId child;

  private Visit(LaidLinks links, Optional<NodeId> parent) {
    this.links = links;
    this.parent = parent;
    toBeSent = links.neighbours();
    parent.ifPresent(toBeSent::remove);
  }

  /** At the router where the traversal starts. */
  static Optional<Visit> root(Run run) {
    return run.phase(LaidLinks.class).map(links -> new Visit(links, Optional.empty()));
  }

  /** Empty unless the link to the parent is laid. */
  static Optional<Visit> from(Run run, NodeId parent) {
    return run.phase(LaidLinks.class)
        .filter(links -> links.cost(parent).isPresent())
        .map(links -> new Visit(links, Optional.of(parent)));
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

  Distance cost(NodeId neighbour) {
    return links.cost(neighbour).orElse(Distance.ZERO);
  }

  void drop(NodeId neighbour) {
    links.remove(neighbour);
    toBeSent.remove(neighbour);
  }

  int footprint() {
    return 1 + toBeSent.size();
  }
}
