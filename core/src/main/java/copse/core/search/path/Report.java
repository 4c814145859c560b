package copse.core.search.path;

import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.search.Step;
import copse.core.value.NodeId;

/** Brings an errand's finding home. */
public record Report(NodeId from, NodeId to, Finding finding) implements Step {
  /** A phase that waits for reports. A router has one at a time. */
  public interface Reader extends SearchPhase {
    void read(Run run, Report report);
  }

  public Report {
    if (from.equals(to)
        || (finding instanceof Finding.Reached path
            && !(path.trail().start().equals(from) && path.trail().end().equals(to)))) {
      throw new IllegalArgumentException("a report's path joins its two routers");
    }
  }

  @Override
  public void arrive(Run run, NodeId sender) {
    run.phase(Reader.class).ifPresent(reader -> reader.read(run, this));
  }
}
