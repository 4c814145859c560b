package copse.core.value;

/** A length in IGP cost. With equal costs of 1 it is the paper's hop count. */
public record Distance(long cost) implements Comparable<Distance> {
  public static final Distance ZERO = new Distance(0);

  public Distance {
    if (cost < 0) {
      throw new IllegalArgumentException("a distance cannot be negative: " + cost);
    }
  }

  public Distance plus(Distance other) {
    return new Distance(cost + other.cost);
  }

  @Override
  public int compareTo(Distance other) {
    return Long.compare(cost, other.cost);
  }

  @Override
  public String toString() {
    return Long.toString(cost);
  }
}
