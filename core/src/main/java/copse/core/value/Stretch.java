package copse.core.value;

import java.math.BigDecimal;

/** How many times longer than the network's own distance a path may be: the paper's α. */
public record Stretch(double factor) {
  public static final Stretch DEFAULT = new Stretch(1.5);

  public Stretch {
    if (!Double.isFinite(factor) || factor < 1) {
      throw new IllegalArgumentException(
          "a stretch (alpha) must be a number of at least 1, not " + factor);
    }
  }

  /** The longest path that may stand in for a shortest one of the given length. */
  public Distance limit(Distance shortest) {
    return new Distance((long) (factor * (double) shortest.cost()));
  }

  public boolean allows(Distance actual, Distance shortest) {
    return actual.compareTo(limit(shortest)) <= 0;
  }

  @Override
  public String toString() {
    return BigDecimal.valueOf(factor).stripTrailingZeros().toPlainString();
  }
}
