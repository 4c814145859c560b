package copse.core.value;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A rate in bits a second. */
public record Bandwidth(long bitsPerSecond) implements Comparable<Bandwidth> {
  public static final Bandwidth ZERO = new Bandwidth(0);

  /** Far above any link, and low enough that sums cannot overflow. */
  public static final Bandwidth MAX = new Bandwidth(100_000_000_000_000L);

  private static final String SCALES = "kmgt";
  private static final Pattern FORM =
      Pattern.compile(
          "(\\d{1,18}(?:\\.\\d{1,12})?)[\\h]*([kmgt]?)(bits?(?:/s(?:ec)?)?|bps|b/s)?",
          Pattern.CASE_INSENSITIVE);

  public Bandwidth {
    if (bitsPerSecond < 0) {
      throw new IllegalArgumentException("a bandwidth cannot be negative");
    }
  }

  /**
   * Reads {@code 10M}, {@code 10mbit}, {@code 10Mbps} or {@code 10 Mbit/s}: all bits, in powers of
   * ten.
   */
  public static Bandwidth parse(String text) {
    Matcher form = FORM.matcher(text.strip());
    if (!form.matches()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a bandwidth such as 10mbit or 1.5G");
    }
    String scale = form.group(2).toLowerCase(Locale.ROOT);
    String unit = Objects.requireNonNullElse(form.group(3), "");
    BigDecimal number = new BigDecimal(form.group(1));
    if (number.signum() == 0) {
      throw new IllegalArgumentException("the bandwidth must be above zero");
    }
    if (scale.isEmpty() && unit.isEmpty()) {
      throw new IllegalArgumentException(
          "the bandwidth '" + text + "' has no unit; write, for example, " + number + "mbit");
    }
    if (unit.equals("Bps") || unit.startsWith("B/")) {
      throw new IllegalArgumentException(
          "'" + text + "' reads as bytes; give the bandwidth in bits, such as 10mbit");
    }
    BigDecimal bits =
        number.scaleByPowerOfTen(scale.isEmpty() ? 0 : 3 * (SCALES.indexOf(scale) + 1));
    if (bits.compareTo(BigDecimal.valueOf(MAX.bitsPerSecond)) > 0) {
      throw new IllegalArgumentException(
          "the bandwidth '" + text + "' is above the limit of " + MAX);
    }
    return new Bandwidth(bits.setScale(0, RoundingMode.CEILING).longValueExact());
  }

  /** Like {@link #parse}, but zero is allowed, and needs no unit. */
  public static Bandwidth parseOrZero(String text) {
    Matcher form = FORM.matcher(text.strip());
    return form.matches() && new BigDecimal(form.group(1)).signum() == 0 ? ZERO : parse(text);
  }

  public Bandwidth plus(Bandwidth other) {
    return new Bandwidth(bitsPerSecond + other.bitsPerSecond);
  }

  /** The difference, or zero where {@code other} is the greater. */
  public Bandwidth minus(Bandwidth other) {
    return new Bandwidth(Math.max(0, bitsPerSecond - other.bitsPerSecond));
  }

  public boolean isZero() {
    return bitsPerSecond == 0;
  }

  public boolean exceeds(Bandwidth other) {
    return bitsPerSecond > other.bitsPerSecond;
  }

  public Bandwidth min(Bandwidth other) {
    return exceeds(other) ? other : this;
  }

  public Bandwidth max(Bandwidth other) {
    return exceeds(other) ? this : other;
  }

  @Override
  public int compareTo(Bandwidth other) {
    return Long.compare(bitsPerSecond, other.bitsPerSecond);
  }

  /** Exact, and readable by {@link #parse}: {@code 47.5 Mbit/s}. */
  @Override
  public String toString() {
    int thousands = Math.min(4, (Long.toString(bitsPerSecond).length() - 1) / 3);
    return BigDecimal.valueOf(bitsPerSecond, 3 * thousands).stripTrailingZeros().toPlainString()
        + " "
        + List.of("", "k", "M", "G", "T").get(thousands)
        + "bit/s";
  }
}
