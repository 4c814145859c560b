package copse.core.search.paper;

import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.search.SearchRequest;
import copse.core.search.Step;
import copse.core.structure.Standing;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The paper's starting point: each member is awake and knows the members u_1 to u_m.
 *
 * <p>Phase 1 is {@link NearestConnection}, {@link CycleCutting} and {@link Pruning}, with {@link
 * MedianToken} beside them. Phase 2 is {@link MedianControl} and {@link Shortcuts}.
 */
public final class Membership implements SearchPhase {
  private final SearchRequest request;
  private final List<Distance> distances;
  private final int rank;
  private @Nullable NodeId median;

  /** Wakes a member. */
  public record Wake(SearchRequest request) implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      int rank = request.members().indexOf(run.self());
      if (rank < 0 || run.phase(Membership.class).isPresent()) {
        return;
      }
      run.distancesOrFail(request.members())
          .ifPresent(
              distances -> {
                Membership member = new Membership(request, distances, rank);
                run.enter(member);
                NearestConnection.start(run, member);
                MedianToken.start(run, member);
              });
    }

    @Override
    public void undelivered(Run run, NodeId destination, Refusal why) {
      run.fail(why, List.of(destination));
    }
  }

  private Membership(SearchRequest request, List<Distance> distances, int rank) {
    this.request = request;
    this.distances = distances;
    this.rank = rank;
  }

  /** Runs at the initiator. */
  public static void start(Run run, SearchRequest request) {
    request.members().forEach(member -> run.post(member, new Wake(request)));
  }

  SearchRequest request() {
    return request;
  }

  List<NodeId> members() {
    return request.members();
  }

  /** This member's place in the order, 0 for u_1. */
  int rank() {
    return rank;
  }

  /** The distances to the members, as the table had them when this one woke. */
  List<Distance> distances() {
    return distances;
  }

  Distance sum() {
    return distances.stream().reduce(Distance.ZERO, Distance::plus);
  }

  Optional<NodeId> median() {
    return Optional.ofNullable(median);
  }

  void learnMedian(NodeId elected) {
    if (members().contains(elected)) {
      median = elected;
    }
  }

  /** Once the median is known. */
  Standing standing() {
    Distance toMedian = distances.get(members().indexOf(median().orElseThrow()));
    return new Standing(toMedian, sum(), Collections.max(distances));
  }

  @Override
  public int footprint() {
    return 2 * distances.size();
  }
}
