package copse.bench.lab;

import java.util.ArrayList;
import java.util.List;

/** Repeated measurements of one thing. */
final class Samples {
  private final List<Double> values = new ArrayList<>();

  static double millisSince(long startNanos) {
    return (double) (System.nanoTime() - startNanos) / 1e6;
  }

  void add(double value) {
    values.add(value);
  }

  double median() {
    return percentile(50);
  }

  /** The least sample that this share of them does not exceed. */
  double percentile(int percent) {
    if (values.isEmpty()) {
      throw new IllegalArgumentException("nothing was measured; ask for at least one run");
    }
    return values.stream().sorted().toList().get((values.size() * percent + 99) / 100 - 1);
  }
}
