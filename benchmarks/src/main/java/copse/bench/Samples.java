package copse.bench;

import java.util.ArrayList;
import java.util.List;

/** Repeated measurements of one thing. */
public final class Samples {
  private final List<Double> values = new ArrayList<>();

  public static double millisSince(long startNanos) {
    return (double) (System.nanoTime() - startNanos) / 1e6;
  }

  public void add(double value) {
    values.add(value);
  }

  public int size() {
    return values.size();
  }

  public double median() {
    List<Double> sorted = sorted();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  /** The least sample that this share of them does not exceed. */
  public double percentile(int percent) {
    return sorted().get((values.size() * percent + 99) / 100 - 1);
  }

  private List<Double> sorted() {
    if (values.isEmpty()) {
      throw new IllegalArgumentException("nothing was measured; ask for at least one run");
    }
    return values.stream().sorted().toList();
  }
}
