package copse.core.api;

import java.time.Duration;

/**
 * How reservations are kept alive.
 *
 * @param refresh how often neighbours compare what they hold on their link
 * @param lease how long reservations on a link outlive the last word from the neighbour's agent
 */
public record Timing(Duration refresh, Duration lease) {
  public static final Timing DEFAULT = new Timing(Duration.ofSeconds(5), Duration.ofMinutes(2));
}
