package copse.agent.wire;

import copse.core.value.Protocol;
import java.util.List;

/** The protocol number in the fields that hold words. */
public final class ProtocolWords {
  /**
   * What a Hello and the admin API list. Agents and clients of protocol 1 look for these words, and
   * would drop a link that routing has left, or refuse an option, without them. No word is added
   * but the number's.
   */
  public static final List<String> OFFERED =
      List.of(
          "extensible",
          "match",
          "member-rates",
          "multicast",
          "priority",
          "probes",
          "protection",
          word(Protocol.NUMBER),
          "shared-envelopes",
          "trials",
          "unrouted-links",
          "update");

  private static final String PREFIX = "protocol-";

  private ProtocolWords() {}

  static List<String> encode(int protocol) {
    return protocol > Protocol.OLDEST ? List.of(word(protocol)) : List.of();
  }

  public static int decode(List<String> words) {
    return words.stream()
        .filter(word -> word.startsWith(PREFIX))
        .mapToInt(word -> Integer.parseInt(word.substring(PREFIX.length())))
        .reduce(Protocol.OLDEST, Math::max);
  }

  private static String word(int protocol) {
    return PREFIX + protocol;
  }
}
