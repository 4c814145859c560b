package copse.core.api;

import copse.core.value.Author;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import java.time.Duration;

/**
 * What an operator may ask of any agent. Each gets exactly one {@link Reply}, within a deadline.
 *
 * <p>Dry runs that give the same {@code scenario}, other than 0, each find the network as the
 * earlier ones would have left it.
 */
public sealed interface Request {
  /** Creates a group. Repeating it is harmless. */
  record Create(String name, GroupSpec spec, boolean dryRun, long scenario) implements Request {
    public Create(String name, GroupSpec spec, boolean dryRun) {
      this(name, spec, dryRun, 0);
    }
  }

  /** Builds the group's next epoch, switches to it and releases the old one. */
  record Change(String name, Edit edit, boolean dryRun, long scenario, Author author)
      implements Request {
    public Change(String name, Edit edit, boolean dryRun) {
      this(name, edit, dryRun, 0, Author.UNKNOWN);
    }
  }

  /** Ends a group everywhere. With a scenario it is a dry run. */
  record Delete(String name, long scenario, String by) implements Request {
    public Delete(String name, long scenario) {
      this(name, scenario, "");
    }

    public Delete(String name) {
      this(name, 0);
    }
  }

  /** Passes a request on to another router's agent, as an {@link Effect.Serve}. */
  record Forward(NodeId router, Payload request, Duration patience) implements Request {}

  /** Has every router on the structure compare its kernel with the plan, and sends probes. */
  record Verify(String name) implements Request {}

  /** Has every router on the structure tell, at once, what other software does to the group. */
  record Diagnose(String name) implements Request {}

  /** Has every router on the structure tell how the group is used there. */
  record Measure(String name) implements Request {}

  /**
   * Closes the link to a neighbour and moves its groups away, or opens it again. This router's own
   * id closes it to the groups that it is no member of.
   */
  record Drain(NodeId neighbour, boolean drained) implements Request {}
}
