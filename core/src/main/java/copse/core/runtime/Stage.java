package copse.core.runtime;

import java.util.Set;

/** A state of one of the protocol's state machines. {@link NodeContext#move} goes between them. */
public interface Stage<S extends Stage<S>> {
  /** What the machine is called in a trace. */
  String machine();

  /** The states that may come next. */
  Set<S> successors();
}
