package copse.core.probe;

import copse.core.value.NodeId;
import java.util.List;
import java.util.Map;

/** What every router of a structure has seen of a run's probes. */
public record Sightings(Map<NodeId, List<Passage>> byRouter) {
  Passage at(NodeId router, int probe) {
    List<Passage> passages = byRouter.getOrDefault(router, List.of());
    return probe < passages.size() ? passages.get(probe) : Passage.UNSEEN;
  }
}
