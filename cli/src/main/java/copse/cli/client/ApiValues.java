package copse.cli.client;

import com.google.protobuf.Timestamp;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.value.Delay;
import copse.proto.admin.v1.Router;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The API's values, as the commands show them. */
public final class ApiValues {

  private ApiValues() {}

  public static Instant instant(Timestamp time) {
    return Instant.ofEpochSecond(time.getSeconds(), time.getNanos()).truncatedTo(ChronoUnit.MILLIS);
  }

  public static Timestamp message(Instant time) {
    return Timestamp.newBuilder()
        .setSeconds(time.getEpochSecond())
        .setNanos(time.getNano())
        .build();
  }

  public static com.google.protobuf.Duration message(Duration time) {
    return com.google.protobuf.Duration.newBuilder()
        .setSeconds(time.toSeconds())
        .setNanos(time.toNanosPart())
        .build();
  }

  /** A length of time that may be unset. */
  public static Optional<Duration> optional(com.google.protobuf.Duration time) {
    return Optional.of(Duration.ofSeconds(time.getSeconds(), time.getNanos()))
        .filter(set -> !set.isZero());
  }

  /** A time that may be unset, which in the API reads as 1970. */
  public static Optional<Instant> optional(Timestamp time) {
    return time.getSeconds() == 0 ? Optional.empty() : Optional.of(instant(time));
  }

  /** A text that may be unset. */
  public static Optional<String> optional(String text) {
    return text.isEmpty() ? Optional.empty() : Optional.of(text);
  }

  /** {@code 5m ago} or {@code in 2h}. */
  public static String relative(Instant time) {
    Duration ahead = Duration.between(Instant.now(), time);
    return ahead.isNegative() ? Text.duration(ahead.abs()) + " ago" : "in " + Text.duration(ahead);
  }

  /** A time in UTC, and how far off it is. */
  public static String when(Instant time) {
    return time.truncatedTo(ChronoUnit.SECONDS) + " (" + relative(time) + ")";
  }

  /** A path may take longer than any one link or budget can. */
  public static Delay delay(double millis) {
    return new Delay(Math.round(millis * 1e6));
  }

  /** Says which routers are missing from an answer about the whole network, if any are. */
  public static Optional<String> silence(List<Router> unanswered) {
    return optional(String.join(", ", names(unanswered)))
        .map(
            names ->
                "No answer from " + names + ", so a group that no other router knows is not seen.");
  }

  public static List<String> names(List<Router> routers) {
    return routers.stream().map(Router::getName).toList();
  }

  /** The first few words, and how many more there are. */
  public static String some(List<String> words, int most) {
    if (words.size() <= most) {
      return words.isEmpty() ? TextTable.NONE : String.join(",", words);
    }
    return String.join(",", words.subList(0, most - 1))
        + " +"
        + (words.size() - most + 1)
        + " more";
  }

  /** An enum's value without its type's two-word prefix: UP for GROUP_STATE_UP. */
  public static String word(Enum<?> value) {
    String name = value.name();
    return name.substring(name.indexOf('_', name.indexOf('_') + 1) + 1);
  }

  public static String lowerWord(Enum<?> value) {
    return word(value).toLowerCase(Locale.ROOT);
  }
}
