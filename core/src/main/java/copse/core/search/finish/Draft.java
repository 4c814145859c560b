package copse.core.search.finish;

import copse.core.graph.IndexedGraph;
import copse.core.network.LocalView;
import copse.core.search.Caveats;
import copse.core.search.SearchRequest;
import copse.core.search.path.Finding;
import copse.core.search.path.Report;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The structure as the median holds it while paths are still being added. */
public final class Draft {
  private final SearchRequest request;
  private final SortedMap<Link, Distance> links = new TreeMap<>();
  private final SortedMap<NodeId, Standing> standings = new TreeMap<>();

  /** The shortest usable paths in the draft, and the errands that found none, by their ends. */
  private final SortedMap<Link, Report> reports = new TreeMap<>();

  private Caveats caveats;

  public Draft(SearchRequest request, Caveats caveats) {
    this.request = request;
    this.caveats = caveats;
  }

  public void add(Map<Link, Distance> more, Map<NodeId, Standing> members) {
    links.putAll(more);
    standings.putAll(members);
  }

  public void add(Report report) {
    reports.put(Link.between(report.from(), report.to()), report);
    caveats = caveats.and(report.finding().caveats());
    if (report.finding() instanceof Finding.Reached path) {
      links.putAll(path.trail().links());
    }
  }

  public int footprint() {
    return links.size() + standings.size() + reports.size();
  }

  SearchRequest request() {
    return request;
  }

  SortedMap<NodeId, Standing> standings() {
    return standings;
  }

  Optional<Report> report(Link ends) {
    return Optional.ofNullable(reports.get(ends));
  }

  IndexedGraph graph() {
    return new IndexedGraph(request.members(), links);
  }

  /** The result. Costs also differ by direction if the median and a member disagree on theirs. */
  Structure structure(LocalView median) {
    boolean mutual =
        standings.entrySet().stream()
            .allMatch(
                member ->
                    median
                        .distance(member.getKey())
                        .map(member.getValue().toMedian()::equals)
                        .orElse(true));
    return new Structure(
        new Subgraph(links),
        median.self(),
        standings,
        mutual && !caveats.asymmetric(),
        caveats.detoured(),
        0);
  }
}
