package copse.core.value;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Reads matches as people list them, where {@code tcp:22,80} is two ports and {@code dscp:ef,af41}
 * two code points. A number alone is a protocol in the stored form, which {@link Match#parse}
 * reads. Here it is refused wherever it could as well be meant as something else.
 */
public final class MatchList {
  /** Protocols that people list beside ports, as GRE is in {@code tcp:1723,47}. */
  private static final Set<String> USUAL_PROTOCOLS =
      Set.of("1", "2", "4", "6", "17", "41", "47", "50", "51", "58", "89", "103", "112", "132");

  /** The ports of well-known services that are also valid as the numbers of protocols. */
  private static final Set<String> USUAL_PORTS =
      Set.of(
          "20", "21", "22", "23", "25", "49", "53", "67", "68", "69", "80", "110", "111", "119",
          "123", "135", "138", "139", "143", "161", "162", "179");

  private final List<Match> matches = new ArrayList<>();

  /** Reads texts that each hold one match, or several with commas between. */
  public static List<Match> parse(List<String> texts) {
    MatchList list = new MatchList();
    texts.forEach(list::add);
    return List.copyOf(list.matches);
  }

  /** A match in a form that means the same at any place in a list. */
  public static String spell(Match match) {
    String stored = match.toString();
    return stored.matches("\\d+") && !USUAL_PROTOCOLS.contains(stored) ? "proto:" + stored : stored;
  }

  /** Reads the next text, which may go on with the ports of the one before. */
  public void add(String text) {
    String[] words = text.replaceFirst(",\\s*+$", "").split(",", -1);
    for (int i = 0; i < words.length; i++) {
      matches.add(read(words[i].strip(), i == 0));
    }
  }

  private Match read(String word, boolean beginsText) {
    Optional<String> continued = continuation(word);
    if (continued.isEmpty() || (beginsText && USUAL_PROTOCOLS.contains(word))) {
      if (USUAL_PORTS.contains(word)) {
        throw ambiguous(word, "tcp:" + word + " or udp:" + word);
      }
      return Match.parse(word);
    }
    if (USUAL_PROTOCOLS.contains(word)) {
      throw ambiguous(word, continued.get());
    }
    return Match.parse(continued.get());
  }

  /** The word in full, if it can be one more port or code point after the last match. */
  private Optional<String> continuation(String word) {
    Match last = matches.isEmpty() ? null : matches.get(matches.size() - 1);
    if (last == null || last instanceof Match.Protocol) {
      return Optional.empty();
    }
    if (last instanceof Match.Ports ports && word.matches("\\d[^:]*")) {
      return Optional.of(ports.protocol() + ":" + word);
    }
    return last instanceof Match.Dscp && Match.Dscp.isOne(word)
        ? Optional.of("dscp:" + word)
        : Optional.empty();
  }

  private static IllegalArgumentException ambiguous(String number, String other) {
    return new IllegalArgumentException(
        ("the match '" + number + "' is ambiguous; write " + other)
            + (", or proto:" + number + " for the IP protocol of that number"));
  }
}
