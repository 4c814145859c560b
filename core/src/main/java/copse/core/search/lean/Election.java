package copse.core.search.lean;

import copse.core.search.Run;
import copse.core.search.SearchRequest;
import copse.core.search.Step;
import copse.core.search.finish.Poll;
import copse.core.structure.Subgraph;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Runs at the initiator. All members report their distances at once. The one with the least sum is
 * the median, and is told the sums and the members' {@link Backbone}.
 */
public final class Election implements Poll.Reader {
  private final SearchRequest request;
  private final SortedMap<NodeId, Totals> totals = new TreeMap<>();
  private final Backbone backbone;

  /** A member's distance to all members in sum, and to the farthest. */
  public record Totals(Distance sum, Distance farthest) {}

  /**
   * Tells the median to take over.
   *
   * @param totals in the order of the members
   * @param backbone pairs of members with their distances
   */
  public record Appointment(SearchRequest request, List<Totals> totals, Subgraph backbone)
      implements Step {
    public Appointment {
      if (totals.size() != request.members().size()) {
        throw new IllegalArgumentException("an appointment has totals for each member");
      }
    }

    @Override
    public void arrive(Run run, NodeId from) {
      if (request.members().contains(run.self()) && run.phase(Scouting.class).isEmpty()) {
        Scouting.start(run, this);
      }
    }

    @Override
    public void undelivered(Run run, NodeId destination, Refusal why) {
      run.fail(why, List.of(destination));
    }
  }

  private Election(SearchRequest request) {
    this.request = request;
    backbone = new Backbone(request.members());
  }

  public static void start(Run run, SearchRequest request) {
    run.enter(new Election(request));
    Poll.all(run, request.members());
  }

  @Override
  public void read(Run run, NodeId member, List<Distance> distances) {
    List<NodeId> members = request.members();
    int rank = members.indexOf(member);
    if (rank < 0 || distances.size() != members.size() || totals.containsKey(member)) {
      return;
    }
    Distance sum = distances.stream().reduce(Distance.ZERO, Distance::plus);
    totals.put(member, new Totals(sum, Collections.max(distances)));
    backbone.add(rank, distances);
    if (totals.size() == members.size()) {
      List<Totals> ranked = List.copyOf(totals.values());
      List<Distance> sums = ranked.stream().map(Totals::sum).toList();
      NodeId median = members.get(sums.indexOf(Collections.min(sums)));
      run.leave(this);
      run.post(median, new Appointment(request, ranked, backbone.pairs()));
    }
  }

  @Override
  public int footprint() {
    return request.members().size() + 3 * totals.size();
  }
}
