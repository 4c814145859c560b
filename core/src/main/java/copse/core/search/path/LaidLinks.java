package copse.core.search.path;

import copse.core.search.SearchPhase;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A router's links on the paths laid through it. Once cut and pruned, they are the paper's N_TP.
 */
public final class LaidLinks implements SearchPhase {
  private final SortedMap<NodeId, Distance> costs = new TreeMap<>();

  void add(NodeId neighbour, Distance cost) {
    costs.put(neighbour, cost);
  }

  public void remove(NodeId neighbour) {
    costs.remove(neighbour);
  }

  /** The links as they are now, by neighbour. */
  public SortedMap<NodeId, Distance> costs() {
    return new TreeMap<>(costs);
  }

  @Override
  public int footprint() {
    return costs.size();
  }
}
