package copse.core.failover;

import copse.core.search.Phase;
import copse.core.search.Run;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.structure.Structure;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Runs at the median: canvasses the routers round a structure, and then chooses its standby links.
 */
public final class Protecting implements Phase {
  /** Each round asks the routers that lie one hop further from the structure. */
  public static final int MOST_ROUNDS = 48;

  public static final int MOST_ROUTERS = 1024;

  private final SearchRequest request;
  private final Structure structure;
  private final Map<NodeId, SortedMap<NodeId, Distance>> answers = new TreeMap<>();
  private final Set<NodeId> awaited = new HashSet<>();
  private int rounds;

  private Protecting(SearchRequest request, Structure structure) {
    this.request = request;
    this.structure = structure;
  }

  /** Concludes the search, at once if its group is not protected. */
  public static void start(Run run, SearchRequest request, Structure structure) {
    if (request.goal().protection() == Protection.NONE) {
      run.conclude(new SearchResult.Found(structure));
      return;
    }
    Protecting phase = new Protecting(request, structure);
    run.forget();
    run.enter(phase);
    phase.ask(run, structure.working().paths().nodes());
  }

  void read(Run run, NodeId router, Canvass.Usable answer) {
    if (awaited.remove(router)) {
      SortedMap<NodeId, Distance> links = new TreeMap<>(answer.links());
      if (!request.members().contains(router)) {
        links.keySet().removeAll(answer.forMembers());
      }
      answers.put(router, links);
      if (awaited.isEmpty()) {
        run.compute(this, () -> ways(true).worthAsking(answers.keySet()), this::ask);
      }
    }
  }

  private void ask(Run run, List<NodeId> routers) {
    if (rounds++ < MOST_ROUNDS) {
      routers.stream()
          .limit(MOST_ROUTERS - answers.size())
          .forEach(
              router -> {
                awaited.add(router);
                run.post(router, new Canvass(request.demand().displacing(Optional.empty())));
              });
    }
    if (awaited.isEmpty()) {
      run.compute(
          this,
          () -> new StandbyPlanner(ways(false)).plan(),
          (same, standby) ->
              same.conclude(new SearchResult.Found(structure.with(structure.working(), standby))));
    }
  }

  /** A link counts if neither end has left it out, and both have answered or need not have. */
  private WaysRound ways(boolean toUnasked) {
    SortedMap<Link, Distance> links = new TreeMap<>();
    answers.forEach(
        (router, own) ->
            own.forEach(
                (neighbour, cost) -> {
                  Map<NodeId, Distance> far = answers.get(neighbour);
                  if (!neighbour.equals(router)
                      && cost.cost() > 0
                      && (far == null ? toUnasked : far.containsKey(router))) {
                    links.putIfAbsent(Link.between(router, neighbour), cost);
                  }
                }));
    links.putAll(structure.working().links());
    return new WaysRound(structure, request.goal().protection(), links);
  }

  @Override
  public int footprint() {
    return awaited.size() + answers.values().stream().mapToInt(Map::size).sum();
  }
}
