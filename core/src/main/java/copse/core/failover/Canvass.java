package copse.core.failover;

import copse.core.network.Adjacency;
import copse.core.search.Run;
import copse.core.search.Step;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** Asks a router which of its links can take a demand. */
public record Canvass(Demand demand) implements Step {
  /**
   * The answer: those links' costs, by neighbour.
   *
   * @param forMembers the neighbours whose links are usable only if the router is a member
   */
  public record Usable(SortedMap<NodeId, Distance> links, List<NodeId> forMembers) implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      run.phase(Protecting.class).ifPresent(phase -> phase.read(run, from, this));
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
    run.post(from, new Usable(usable, closedToTransit(run, usable.keySet())));
  }

  /**
   * Any two standby links may come to carry traffic between them, so policy must allow each pair.
   */
  private List<NodeId> closedToTransit(Run run, Set<NodeId> neighbours) {
    List<NodeId> open = new ArrayList<>();
    List<NodeId> closed = new ArrayList<>();
    boolean takesTransit = run.noTransit(demand).isEmpty();
    for (NodeId next : neighbours) {
      boolean allowed =
          takesTransit
              && open.stream().allMatch(other -> run.view().table().allowsTransit(other, next));
      (allowed ? open : closed).add(next);
    }
    return closed;
  }

  @Override
  public void undelivered(Run run, NodeId destination, Refusal why) {
    new Usable(new TreeMap<>(), List.of()).arrive(run, destination);
  }
}
