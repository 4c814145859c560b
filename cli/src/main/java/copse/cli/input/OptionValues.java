package copse.cli.input;

import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Deliver;
import copse.core.value.Stretch;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.ZonedDateTime;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads option values. Any command may have options of these types, or lists of them. */
public final class OptionValues {
  private static final Map<Character, Long> UNIT_SECONDS =
      Map.of('s', 1L, 'm', 60L, 'h', 3_600L, 'd', 86_400L, 'w', 604_800L);

  private OptionValues() {}

  public static void register(CommandLine root) {
    register(root, Bandwidth.class, Bandwidth::parse);
    register(root, Algorithm.class, Algorithm::parse);
    register(root, Deliver.class, Deliver::parse);
    register(root, Delay.class, Delay::parse);
    register(root, Stretch.class, OptionValues::stretch);
    register(root, Duration.class, OptionValues::duration);
    register(root, ZonedDateTime.class, ZonedTimes::parse);
  }

  private static <T> void register(CommandLine root, Class<T> type, Function<String, T> parser) {
    root.registerConverter(
        type,
        text -> {
          try {
            return parser.apply(text);
          } catch (IllegalArgumentException wrong) {
            throw new TypeConversionException(wrong.getMessage());
          }
        });
  }

  /** Reads a decimal number of at least 1. */
  public static Stretch stretch(String text) {
    try {
      return new Stretch(new BigDecimal(text.strip()).doubleValue());
    } catch (NumberFormatException notDecimal) {
      throw new IllegalArgumentException("'" + text + "' is not a stretch such as 1.5", notDecimal);
    }
  }

  /** Reads {@code 90s}, {@code 2h}, {@code 1.5d} or {@code 1h30m}. */
  public static Duration duration(String text) {
    if (text.matches("\\s*[\\d.]+\\s*M(?![iI])[^sS]*")) {
      throw new IllegalArgumentException(
          "'" + text + "' could be minutes or months; write minutes as in 30m, or days as in 90d");
    }
    Matcher part =
        Pattern.compile("\\G\\s*(\\d{1,9}(?:\\.\\d{1,3})?)\\s*(sec|min|[smhdw])")
            .matcher(text.toLowerCase(Locale.ROOT));
    Duration total = Duration.ZERO;
    int end = 0;
    for (int parts = 0; parts < UNIT_SECONDS.size() && part.find(); parts++) {
      long unit = Objects.requireNonNull(UNIT_SECONDS.get(part.group(2).charAt(0)));
      long thousandths = new BigDecimal(part.group(1)).movePointRight(3).longValueExact();
      total = total.plusMillis(thousandths * unit);
      end = part.end();
    }
    if (end == 0 || !text.substring(end).isBlank()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a time such as 90s, 30m, 2h, 7d or 1h30m");
    }
    if (total.isZero()) {
      throw new IllegalArgumentException("the time must be above zero");
    }
    return total;
  }

  /** A time exactly, in a form that {@link #duration} reads back. */
  public static String spell(Duration time) {
    long days = time.toDays();
    if (time.equals(Duration.ofDays(days))) {
      return days % 7 == 0 ? days / 7 + "w" : days + "d";
    }
    return time.toString().substring("PT".length()).toLowerCase(Locale.ROOT);
  }
}
