package copse.core.search.standby;

import copse.core.network.Adjacency;
import copse.core.search.Run;
import copse.core.search.Step;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.SortedMap;
import java.util.TreeMap;

/** Asks a router which of its links can take a demand. */
public record Canvass(Demand demand) implements Step {
  /** The answer: those links' costs, by neighbour. */
  public record Usable(SortedMap<NodeId, Distance> links) implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      run.phase(Protecting.class).ifPresent(phase -> phase.read(run, from, links));
    }

    @Override
    public void undelivered(Run run, NodeId destination, Refusal why) {
      // The median is gone, and the initiator will search again.
    }
  }

  @Override
  public void arrive(Run run, NodeId from) {
    SortedMap<NodeId, Distance> usable = new TreeMap<>();
    for (Adjacency link : run.view().links().values()) {
      if (run.obstacle(link.neighbour(), demand).isEmpty()) {
        usable.put(link.neighbour(), link.cost());
      }
    }
    run.post(from, new Usable(usable));
  }

  @Override
  public void undelivered(Run run, NodeId destination, Refusal why) {
    new Usable(new TreeMap<>()).arrive(run, destination);
  }
}
