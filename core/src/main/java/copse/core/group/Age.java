package copse.core.group;

import java.time.Duration;

/**
 * How long a group has existed, as measured by timers. Unlike a time of day it means the same to
 * routers whose clocks disagree.
 *
 * @param atLeast never more than the true age
 * @param exact whether it is the true age, give or take a few seconds
 */
public record Age(Duration atLeast, boolean exact) {
  public static final Age NEW = new Age(Duration.ZERO, true);
  public static final Age UNKNOWN = new Age(Duration.ZERO, false);
}
