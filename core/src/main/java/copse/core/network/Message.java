package copse.core.network;

/** An immutable value that one agent sends to another. */
public interface Message {
  /** One of a fixed set of words, for metrics and transcripts. */
  default String kind() {
    return getClass().getSimpleName();
  }
}
