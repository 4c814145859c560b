package copse.core.api;

import copse.core.value.GroupSpec;
import copse.core.value.NodeId;

/**
 * What an operator may ask of any agent. Each gets exactly one {@link Reply}, within a deadline.
 */
public sealed interface Request {
  /** Creates a group. Repeating it is harmless. */
  record Create(String name, GroupSpec spec, boolean dryRun) implements Request {}

  /** Builds the group's next epoch, switches to it and releases the old one. */
  record Change(String name, Edit edit, boolean dryRun) implements Request {}

  /** Ends a group everywhere. */
  record Delete(String name) implements Request {}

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
