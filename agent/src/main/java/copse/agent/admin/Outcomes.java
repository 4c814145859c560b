package copse.agent.admin;

import java.time.Duration;

/** Hears how operators' calls ended. Any thread may call it, and it does not block. */
public interface Outcomes {
  /**
   * A group was set up and carries traffic.
   *
   * @param operation one of a fixed set of words, such as {@code create}
   */
  void setUp(String operation, Duration took);

  /** A call was refused, for one of a fixed set of reasons. */
  void refused(String reason);
}
