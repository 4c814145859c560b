package copse.core.failover;

import copse.core.search.Run;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.search.canvass.Canvass.Offer;
import copse.core.search.canvass.Canvassed;
import copse.core.search.canvass.Canvassing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Delay;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/** Ends a search: canvasses the routers round a structure, and then chooses its standby links. */
public final class Protecting {
  private final SearchRequest request;
  private final Structure structure;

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
    Protecting protecting = new Protecting(request, structure);
    new Canvassing(
            request.members(),
            request.demand().displacing(Optional.empty()),
            protecting::worthAsking,
            known -> {
              Structure whole = protecting.choose(known.links(false));
              return same -> same.conclude(new SearchResult.Found(whole));
            })
        .start(run, structure.working().paths().nodes());
  }

  private List<NodeId> worthAsking(Canvassed known) {
    SortedMap<Link, Offer> links = known.links(true);
    Set<NodeId> wanted = new TreeSet<>();
    choices(links).forEach(ways -> wanted.addAll(ways.worthAsking(known.asked())));
    return List.copyOf(wanted);
  }

  /** The one that leaves the fewest outages bare, then is least over a budget, then costs least. */
  private Structure choose(SortedMap<Link, Offer> links) {
    Map<Link, Set<String>> risks = Canvassed.risks(links);
    Map<Structure, Delay> overruns = new LinkedHashMap<>();
    for (WaysRound ways : choices(links)) {
      Structure whole =
          structure.with(structure.working(), new StandbyPlanner(ways).plan()).withRisks(risks);
      overruns.computeIfAbsent(whole, this::overrun);
    }
    return Collections.min(
        overruns.keySet(),
        Comparator.<Structure>comparingInt(each -> each.standby().bare())
            .thenComparing(
                each ->
                    each.standby().links().links().keySet().stream()
                        .anyMatch(link -> failsWithWorking(link, risks)))
            .thenComparing(each -> Objects.requireNonNull(overruns.get(each)))
            .thenComparing(each -> each.standby().links().cost()));
  }

  /**
   * The links to choose from, and what to make least. A kernel's standby hop knows nothing of
   * risks, so it is better if no standby link shares one with a working link.
   */
  private List<WaysRound> choices(SortedMap<Link, Offer> links) {
    boolean isTimed = !structure.working().delays().isEmpty();
    Map<Link, Offer> fit = new TreeMap<>(links);
    fit.values().removeIf(offer -> isTimed && offer.delay().isEmpty());
    Map<Link, Set<String>> risks = Canvassed.risks(links);
    Subgraph all = structure.working().plus(Canvassed.usable(fit, isTimed));
    Subgraph apart = structure.working().plus(all.only(link -> !failsWithWorking(link, risks)));
    List<WaysRound> choices = new ArrayList<>();
    for (Subgraph some : apart.equals(all) ? List.of(all) : List.of(apart, all)) {
      for (boolean byDelay : isTimed ? List.of(false, true) : List.of(false)) {
        choices.add(new WaysRound(structure, request.goal().protection(), some, risks, byDelay));
      }
    }
    return choices;
  }

  private boolean failsWithWorking(Link link, Map<Link, Set<String>> risks) {
    Set<String> own = risks.getOrDefault(link, Set.of());
    return !own.isEmpty()
        && structure.working().links().keySet().stream()
            .anyMatch(working -> !Collections.disjoint(own, risks.getOrDefault(working, Set.of())));
  }

  private Delay overrun(Structure whole) {
    return request
        .constraints()
        .flatMap(own -> Failover.overrun(whole, request.goal(), own.rates(), own.selector()))
        .orElse(Delay.ZERO);
  }
}
