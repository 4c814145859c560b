package copse.topology.picture;

import copse.core.value.Duplex;
import copse.topology.Position;
import java.util.List;
import java.util.Optional;

/**
 * What a picture shows. Every string may be any text.
 *
 * @param links the network, or as much of it as is known
 * @param layers at least one; their links join ids of {@code nodes}
 */
public record Scene(String title, List<Node> nodes, List<Link> links, List<Layer> layers) {
  /** A router. Those without a position are placed by a layout. */
  public record Node(String id, String label, Optional<Position> position, boolean member) {
    String name() {
      return label.isEmpty() ? id : label;
    }
  }

  /**
   * A link between two node ids, with a cost of at least 1.
   *
   * @param rates what it reserves as {@code a} sees it, if that differs from link to link
   */
  public record Link(String a, String b, long cost, Optional<Duplex> rates) {
    public Link(String a, String b, long cost) {
      this(a, b, cost, Optional.empty());
    }
  }

  /** One structure, with the figures to print beside it. */
  public record Layer(
      String name,
      String median,
      List<Link> links,
      List<Link> standby,
      List<Link> failed,
      List<Fact> facts) {
    public Layer(
        String name, String median, List<Link> links, List<Link> standby, List<Fact> facts) {
      this(name, median, links, standby, List.of(), facts);
    }
  }

  /** A figure, such as "cost" and "9". */
  public record Fact(String name, String value) {}

  public Scene {
    if (nodes.isEmpty() || layers.isEmpty()) {
      throw new IllegalArgumentException("there is no structure to draw");
    }
  }
}
