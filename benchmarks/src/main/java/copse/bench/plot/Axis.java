package copse.bench.plot;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** One axis of a panel: its marked values, ascending, of which the outer two are its ends. */
record Axis(List<Double> ticks, boolean logarithmic) {
  static Axis over(Collection<Double> values, boolean logarithmic) {
    double least = Collections.min(values);
    double most = Collections.max(values);
    if (logarithmic) {
      int from = (int) Math.floor(Math.log10(least));
      int to = Math.max(from + 1, (int) Math.ceil(Math.log10(most)));
      return new Axis(
          IntStream.rangeClosed(from, to).mapToObj(e -> Math.pow(10, e)).toList(), true);
    }
    double rough = (most > least ? most - least : 1) / 5;
    double decade = Math.pow(10, Math.floor(Math.log10(rough)));
    double step =
        decade * Stream.of(1, 2, 5).filter(n -> n * decade >= rough).findFirst().orElse(10);
    long from = (long) Math.floor(least / step + 1e-9);
    long to = Math.max(from + 1, (long) Math.ceil(most / step - 1e-9));
    return new Axis(
        LongStream.rangeClosed(from, to).mapToObj(n -> (double) n * step).toList(), false);
  }

  /** How far along the axis a value lies, from 0 to 1. */
  double share(double value) {
    double first = scaled(ticks.get(0));
    return (scaled(value) - first) / (scaled(ticks.get(ticks.size() - 1)) - first);
  }

  static String label(double tick) {
    int thousands = tick < 1e4 ? 0 : Math.min(3, (int) Math.log10(tick) / 3);
    BigDecimal shown =
        BigDecimal.valueOf(tick).movePointLeft(3 * thousands).round(new MathContext(6));
    return shown.stripTrailingZeros().toPlainString() + List.of("", "k", "M", "G").get(thousands);
  }

  private double scaled(double value) {
    return logarithmic ? Math.log(value) : value;
  }
}
