package copse.core.search.path;

import copse.core.search.Run;
import copse.core.value.Link;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** Errands that run side by side. Their reports are read in one order, however they arrive. */
public final class ErrandBatch {
  private final Set<Link> awaited = new HashSet<>();
  private final SortedMap<Link, Report> reports = new TreeMap<>();

  /** Posts an errand, unless the batch has one between the same two routers. */
  public void dispatch(Run run, Errand errand) {
    if (awaited.add(Link.between(errand.from(), errand.to()))) {
      run.post(errand.from(), errand);
    }
  }

  /** Takes a report. With the last one it returns them all, and is ready for the next batch. */
  public Optional<List<Report>> collect(Report report) {
    Link ends = Link.between(report.from(), report.to());
    if (!awaited.remove(ends)) {
      return Optional.empty();
    }
    reports.put(ends, report);
    if (!awaited.isEmpty()) {
      return Optional.empty();
    }
    List<Report> all = List.copyOf(reports.values());
    reports.clear();
    return Optional.of(all);
  }

  public int size() {
    return awaited.size() + reports.size();
  }
}
