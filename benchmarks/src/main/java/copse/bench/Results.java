package copse.bench;

import copse.cli.output.TextTable;
import java.util.Locale;

/** Measurements, each beside its baseline, their ratio and the target for that. */
public final class Results {
  private final TextTable table =
      new TextTable("WHAT", "UNIT", "FIGURE", "BASELINE", "RATIO", "TARGET").alignRight(2, 3, 4);

  /** The bounds of a ratio, and how to say them. */
  public record Target(double least, double most, String text) {
    public static final Target NONE = new Target(0, Double.POSITIVE_INFINITY, "");
    public static final Target SAME = new Target(1, 1, "the same");

    public static Target atMost(double ratio) {
      return new Target(0, ratio, "at most " + ratio);
    }

    public static Target atLeast(double ratio) {
      return new Target(ratio, Double.POSITIVE_INFINITY, "at least " + ratio);
    }

    String verdict(double ratio) {
      return equals(NONE) ? "" : text + (ratio >= least && ratio <= most ? ": met" : ": MISSED");
    }
  }

  public Results add(String what, String unit, double figure, double baseline, Target target) {
    double ratio = figure == baseline ? 1 : figure / baseline;
    table.row(
        what,
        unit,
        number(figure),
        number(baseline),
        Double.isFinite(ratio) ? String.format(Locale.ROOT, "%.2f", ratio) : "",
        target.verdict(ratio));
    return this;
  }

  /** Adds a figure that has no baseline. */
  public Results add(String what, String unit, double figure) {
    table.row(what, unit, number(figure));
    return this;
  }

  public TextTable table() {
    return table;
  }

  private static String number(double value) {
    boolean whole = value >= 100 || value == Math.rint(value);
    return String.format(Locale.ROOT, whole ? "%,.0f" : value >= 10 ? "%.1f" : "%.2f", value);
  }
}
