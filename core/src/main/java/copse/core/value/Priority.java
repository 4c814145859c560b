package copse.core.value;

import java.util.Optional;

/** A group may displace those of a lower priority, which is a greater number. */
public record Priority(int level) {
  private static final int LOWEST_LEVEL = 7;

  public static final Priority HIGHEST = new Priority(0);
  public static final Priority LOWEST = new Priority(LOWEST_LEVEL);
  public static final Priority DEFAULT = new Priority(4);

  public Priority {
    if (level < 0 || level > LOWEST_LEVEL) {
      throw new IllegalArgumentException(
          "a priority is 0, the highest, to " + LOWEST_LEVEL + ", not " + level);
    }
  }

  public boolean isAbove(Priority other) {
    return level < other.level;
  }

  /** The highest that this one may displace. */
  public Optional<Priority> nextLower() {
    return level == LOWEST_LEVEL ? Optional.empty() : Optional.of(new Priority(level + 1));
  }
}
