package copse.core.network;

import copse.core.value.Protocol;

/** An immutable value that one agent sends to another. */
public interface Message {
  /** One of a fixed set of words, for metrics and transcripts. */
  default String kind() {
    return getClass().getSimpleName();
  }

  /** A message for the agent at the other end of a link. */
  interface Direct extends Message {}

  /** A message for any agent, which travels in an {@link Envelope}. */
  interface Routed extends Message {
    /**
     * The lowest protocol number at which its destination can act on it. It comes back from an
     * older one.
     */
    default int protocol() {
      return Protocol.OLDEST;
    }

    /** Whether it must take the link to a neighbour that it is for, whatever the route. */
    default boolean keepsToLink() {
      return false;
    }
  }

  /** A payload that is only passing through. The host makes it, and sends it on as it came. */
  interface Unopened extends Routed {}
}
