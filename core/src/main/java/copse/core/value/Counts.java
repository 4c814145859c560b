package copse.core.value;

import java.util.Map;

/**
 * What one router has counted of a group's packets, by port. Only differences between readings mean
 * anything.
 *
 * @param sent what has left the group's queues, so without what those dropped
 * @param taken what has arrived
 * @param takenTcp how many of those packets were TCP's, which a port may have merged
 * @param entered what went into the router's firewall, by the port that it came from, or {@link
 *     #SITE}
 * @param left what came out of it again
 * @param series two readings can be compared only if they have the same
 */
public record Counts(
    Map<String, Volume> sent,
    Map<String, Volume> taken,
    long takenTcp,
    Map<String, Volume> entered,
    Map<String, Volume> left,
    long series) {
  /** Stands for the interfaces of the router's own site. */
  public static final String SITE = "";
}
