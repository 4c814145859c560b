package copse.cli.output;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;

/** Values as a person reads them, the same in every locale. */
public final class Text {
  private Text() {}

  /** The text with control characters replaced, so that it cannot drive a terminal. */
  public static String printable(String text) {
    StringBuilder safe = new StringBuilder(text);
    for (int i = 0; i < safe.length(); i++) {
      if (Character.isISOControl(safe.charAt(i))) {
        safe.setCharAt(i, Character.isWhitespace(safe.charAt(i)) ? ' ' : '?');
      }
    }
    return safe.toString();
  }

  /** A number with at most two decimals. */
  public static String number(double value) {
    if (Double.isInfinite(value)) {
      return "unlimited";
    }
    return BigDecimal.valueOf(value)
        .setScale(2, RoundingMode.HALF_UP)
        .stripTrailingZeros()
        .toPlainString();
  }

  /** {@code 1 link}, {@code 2 links}. */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** The two largest units of a time: {@code 3d4h}, {@code 1m5s}, {@code 40ms}. */
  public static String duration(Duration time) {
    if (time.toDays() > 0) {
      return time.toDays() + "d" + unlessZero(time.toHoursPart(), "h");
    } else if (time.toHours() > 0) {
      return time.toHours() + "h" + unlessZero(time.toMinutesPart(), "m");
    } else if (time.toMinutes() > 0) {
      return time.toMinutes() + "m" + unlessZero(time.toSecondsPart(), "s");
    }
    return time.toSeconds() > 0 ? time.toSeconds() + "s" : Math.max(0, time.toMillis()) + "ms";
  }

  private static String unlessZero(int amount, String unit) {
    return amount == 0 ? "" : amount + unit;
  }
}
