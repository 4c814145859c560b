package copse.topology;

import copse.core.value.NodeId;
import java.util.Optional;

/**
 * A node of a network file.
 *
 * @param index its place in the file, from 0
 * @param id unique in the file
 * @param label empty if the file gives none; need not be unique
 */
public record Router(int index, String id, String label, Optional<Position> position) {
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
}
