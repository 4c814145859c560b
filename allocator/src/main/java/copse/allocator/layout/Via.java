package copse.allocator.layout;

import copse.core.value.Address;
import copse.core.value.NodeId;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A next hop, and the neighbour that takes its place while its link is dead. Each has a slot, which
 * groups share.
 */
public record Via(NodeId next, Optional<NodeId> standby) {
  public static Via of(NodeId next) {
    return new Via(next, Optional.empty());
  }

  public static Set<Via> of(Collection<NodeId> neighbours) {
    return neighbours.stream().map(Via::of).collect(Collectors.toSet());
  }

  /** Reads what {@link #toString} has written. */
  public static Optional<Via> parse(String text) {
    List<Optional<NodeId>> both =
        Stream.of(text.split(" or ", 2))
            .map(word -> Address.tryParse(word).map(NodeId::new))
            .toList();
    return both.get(0).map(next -> new Via(next, both.size() > 1 ? both.get(1) : Optional.empty()));
  }

  /** In the order in which they are tried. */
  public List<NodeId> neighbours() {
    return Stream.concat(Stream.of(next), standby.stream()).distinct().toList();
  }

  @Override
  public String toString() {
    return next + standby.map(other -> " or " + other).orElse("");
  }
}
