package copse.core.network;

import copse.core.value.Features;

/** An immutable value that one agent sends to another. */
public interface Message {
  /** One of a fixed set of words, for metrics and transcripts. */
  default String kind() {
    return getClass().getSimpleName();
  }

  /** What the receiver must be able to do. The message is never sent to one that cannot. */
  default Features needs() {
    return Features.NONE;
  }

  /** A message for the agent at the other end of a link. */
  interface Direct extends Message {}

  /** A message for any agent, which travels in an {@link Envelope}. */
  interface Routed extends Message {}

  /** A payload that is only passing through. The host makes it, and sends it on as it came. */
  interface Unopened extends Routed {}
}
