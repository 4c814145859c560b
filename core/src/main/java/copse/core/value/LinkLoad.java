package copse.core.value;

/** How much of a link other groups have reserved, in its fuller direction. */
public record LinkLoad(int percent) implements Comparable<LinkLoad> {
  public static final LinkLoad NONE = new LinkLoad(0);

  /**
   * Below this a link counts as empty, so that on a quiet network agents build what the planner
   * does.
   */
  private static final int NOTICED_PERCENT = 25;

  public LinkLoad {
    if (percent < 0 || percent > 100) {
      throw new IllegalArgumentException("a load is 0 to 100 percent");
    }
  }

  public static LinkLoad of(Bandwidth free, Bandwidth capacity) {
    int percent =
        capacity.isZero()
            ? 0
            : (int) (100 * capacity.minus(free).bitsPerSecond() / capacity.bitsPerSecond());
    return percent < NOTICED_PERCENT ? NONE : new LinkLoad(percent);
  }

  /**
   * What a search adds to a link's cost for it: little at first, and as much again when it is full.
   */
  public double surcharge() {
    return percent * percent / 10_000.0;
  }

  @Override
  public int compareTo(LinkLoad other) {
    return Integer.compare(percent, other.percent);
  }
}
