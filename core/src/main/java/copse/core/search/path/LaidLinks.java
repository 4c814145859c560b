package copse.core.search.path;

import copse.core.search.Phase;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * A router's links on the paths laid through it. Once cut and pruned, they are the paper's N_TP.
 */
public final class LaidLinks implements Phase {
  private final SortedMap<NodeId, Distance> costs = new TreeMap<>();

  void add(NodeId neighbour, Distance cost) {
    costs.put(neighbour, cost);
  }

  public void remove(NodeId neighbour) {
    costs.remove(neighbour);
  }

  public Optional<Distance> cost(NodeId neighbour) {
    return Optional.ofNullable(costs.get(neighbour));
  }

  /** The neighbours in ascending order, as a copy. */
  public NavigableSet<NodeId> neighbours() {
    return new TreeSet<>(costs.keySet());
  }

  @Override
  public int footprint() {
    return costs.size();
  }
}
