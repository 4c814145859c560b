package copse.topology;

import copse.core.value.NodeId;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A node of a network file.
 *
 * @param index its place in the file, from 0
 * @param id unique in the file
 * @param label empty if the file gives none; need not be unique
 */
public record Router(int index, String id, String label, Optional<Position> position) {
  private static final int MOST_DESCRIBED = 12;

  /** What the algorithms call this router, in a simulation and in a lab alike. */
  public NodeId nodeId() {
    return NodeId.numbered(index);
  }

  /** The label, or the id where there is none. */
  public String name() {
    return label.isEmpty() ? id : label;
  }

  /** Tells the router from every other: {@code Paris (7)}. */
  public String describe() {
    return name().equals(id) ? id : label + " (" + id + ")";
  }

  /** The first few routers, and how many more there are. */
  public static String describeAll(List<Router> routers) {
    int more = routers.size() - MOST_DESCRIBED;
    return routers.stream()
        .limit(MOST_DESCRIBED)
        .map(Router::describe)
        .collect(Collectors.joining(", ", "", more > 0 ? " and " + more + " more" : ""));
  }
}
