package copse.cli.input;

import copse.core.value.Bandwidth;
import copse.core.value.NodeId;
import copse.core.value.RateTable;
import copse.core.value.RateUpdate;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Members' rates as a user writes them: {@code 2mbit,studio=50mbit,viewer=0}.
 *
 * @param usual for each member that is not named
 */
public record RateList(Optional<Bandwidth> usual, Map<String, Bandwidth> named) {
  public static final String LABEL = "RATE[,MEMBER=RATE...]";

  /** {@code oslo=0,5mbit} would be nothing for oslo, and 5 Mbit/s for everyone else. */
  private static final Pattern DECIMAL_COMMA =
      Pattern.compile("=\\h*+0,(\\d++\\h*+\\p{Alpha}[^,=]*+)(?!=)");

  /** Reads what members send. */
  public static RateList send(String text) {
    return parse(text, Bandwidth::parseOrZero);
  }

  /** Reads what members receive, which may be {@code unlimited}. */
  public static RateList receive(String text) {
    return parse(
        text,
        rate ->
            rate.strip().equalsIgnoreCase("unlimited")
                ? RateTable.UNLIMITED
                : Bandwidth.parseOrZero(rate));
  }

  private static RateList parse(String text, Function<String, Bandwidth> reader) {
    Matcher fraction = DECIMAL_COMMA.matcher(text);
    if (fraction.find()) {
      throw new IllegalArgumentException(
          ("'0," + fraction.group(1) + "' is ambiguous; write 0." + fraction.group(1))
              + " for a fraction, or put the default rate first");
    }
    Optional<Bandwidth> usual = Optional.empty();
    Map<String, Bandwidth> named = new LinkedHashMap<>();
    for (String item : text.split(",", -1)) {
      int equals = item.lastIndexOf('=');
      String member = item.substring(0, Math.max(0, equals)).strip();
      String rate = item.substring(equals + 1);
      if (rate.isBlank() || (equals >= 0 && member.isEmpty())) {
        throw new IllegalArgumentException(
            "'" + text + "' lacks a rate or a name; write, for example, 2mbit,studio=50mbit");
      }
      if (equals < 0 && usual.isPresent()) {
        throw new IllegalArgumentException(
            "'"
                + text
                + "' has two items without a member; write, for example, 1.5mbit,studio=50mbit");
      }
      Bandwidth value = RateTable.check(reader.apply(rate));
      if (equals < 0) {
        usual = Optional.of(value);
      } else if (named.put(member, value) != null) {
        throw new IllegalArgumentException("'" + member + "' is given two rates");
      }
    }
    return new RateList(usual, Collections.unmodifiableMap(named));
  }

  /** With each name looked up. */
  public RateUpdate resolve(Function<String, NodeId> members) {
    SortedMap<NodeId, Bandwidth> rates = new TreeMap<>();
    named.forEach(
        (name, rate) -> {
          if (rates.put(members.apply(name), rate) != null) {
            throw new IllegalArgumentException("'" + name + "' is given two rates");
          }
        });
    return new RateUpdate(usual, rates);
  }
}
