package copse.core.value;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One kind of packet: a protocol, some of its ports, a DSCP, or multicast. */
public sealed interface Match {
  Match MULTICAST = new Multicast();
  Match NONE = new None();

  /** Whether packets of this kind may be of the other kind too. */
  boolean overlaps(Match other);

  /**
   * Reads one match, such as {@code udp}, {@code udp:5004-5010}, {@code dscp:ef}, {@code proto:89}
   * or {@code 89}. {@link MatchList} reads several.
   */
  static Match parse(String text) {
    String[] parts = text.strip().toLowerCase(Locale.ROOT).split(":", -1);
    if (parts.length > 2 || parts[0].isBlank()) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' is not a match such as udp, udp:5004-5010, tcp:443, dscp:ef or multicast");
    }
    String kind = parts[0].strip();
    for (Match word : List.of(MULTICAST, NONE)) {
      if (kind.equals(word.toString()) && parts.length == 1) {
        return word;
      }
    }
    if (kind.equals("dscp")) {
      return Dscp.parse(parts.length == 2 ? parts[1].strip() : "");
    }
    if (kind.equals("proto") && parts.length == 2) {
      return Protocol.parse(parts[1].strip());
    }
    Protocol protocol = Protocol.parse(kind);
    return parts.length == 1 ? protocol : Ports.parse(protocol, parts[1]);
  }

  /** One that goes by a packet's headers. */
  sealed interface Kind extends Match {
    /** The packets that are of both kinds, if one match can name them. */
    default Optional<Kind> sharedWith(Kind other) {
      if (!overlaps(other) || (this instanceof Dscp) != (other instanceof Dscp)) {
        return Optional.empty();
      } else if (this instanceof Ports ours && other instanceof Ports theirs) {
        return Optional.of(
            new Ports(
                ours.protocol,
                Math.max(ours.first, theirs.first),
                Math.min(ours.last, theirs.last)));
      }
      return Optional.of(this instanceof Protocol ? other : this);
    }
  }

  /** No packet at all. A group has it while it keeps its links and hands its traffic to another. */
  record None() implements Match {
    @Override
    public boolean overlaps(Match other) {
      return false;
    }

    @Override
    public String toString() {
      return "none";
    }
  }

  /** Leaves out all unicast. Unlike the others, it narrows the matches that it is listed with. */
  record Multicast() implements Match {
    @Override
    public boolean overlaps(Match other) {
      return true;
    }

    @Override
    public String toString() {
      return "multicast";
    }
  }

  /** Every packet of an IP protocol. */
  record Protocol(int number) implements Kind {
    private static final Map<String, Integer> NAMES =
        Map.of("icmp", 1, "tcp", 6, "udp", 17, "gre", 47, "esp", 50, "icmpv6", 58, "sctp", 132);

    /** The numbers that IPv6 uses for headers which come before the protocol's own. */
    private static final Set<Integer> EXTENSION_HEADERS = Set.of(0, 43, 44, 60);

    public Protocol {
      if (number < 0 || number > 255 || EXTENSION_HEADERS.contains(number)) {
        throw new IllegalArgumentException(
            number + " is not a protocol number; write a port as in udp:5004");
      }
    }

    private static Protocol parse(String word) {
      Integer named = NAMES.get(word);
      if (named == null && !word.matches("\\d{1,5}")) {
        throw new IllegalArgumentException(
            "'"
                + word
                + "' is not a protocol; write dscp, multicast, a protocol's number or one of "
                + String.join(", ", new TreeSet<>(NAMES.keySet())));
      }
      return new Protocol(named == null ? Integer.parseInt(word) : named);
    }

    private boolean hasPorts() {
      return Set.of("tcp", "udp", "sctp").contains(toString());
    }

    @Override
    public boolean overlaps(Match other) {
      return other instanceof Protocol ? equals(other) : other.overlaps(this);
    }

    @Override
    public String toString() {
      return nameOf(number, NAMES);
    }
  }

  /** The packets that have one of these ports at either end. */
  record Ports(Protocol protocol, int first, int last) implements Kind {
    private static final Pattern FORM = Pattern.compile("(\\d{1,9})(?:\\h*-\\h*(\\d{1,9}))?");

    public Ports {
      if (!protocol.hasPorts()) {
        throw new IllegalArgumentException(protocol + " has no ports; tcp, udp and sctp do");
      }
      for (int port : List.of(first, last)) {
        if (port < 1 || port > 65_535) {
          throw new IllegalArgumentException("a port is 1 to 65535, not " + port);
        }
      }
      if (first > last) {
        throw new IllegalArgumentException("the ports " + first + "-" + last + " run backwards");
      }
    }

    private static Ports parse(Protocol protocol, String text) {
      Matcher form = FORM.matcher(text.strip());
      if (!form.matches()) {
        throw new IllegalArgumentException(
            "'" + text + "' is not a port such as 443, or a range such as 5004-5010");
      }
      return new Ports(
          protocol,
          Integer.parseInt(form.group(1)),
          Integer.parseInt(Objects.requireNonNullElse(form.group(2), form.group(1))));
    }

    @Override
    public boolean overlaps(Match other) {
      return other instanceof Ports that
          ? protocol.equals(that.protocol) && first <= that.last && that.first <= last
          : protocol.overlaps(other);
    }

    @Override
    public String toString() {
      return protocol + ":" + first + (first == last ? "" : "-" + last);
    }
  }

  /** The packets with a Differentiated Services code point, whatever their protocol. */
  record Dscp(int value) implements Kind {
    private static final Map<String, Integer> NAMES = names();

    public Dscp {
      if (value < 0 || value > 63) {
        throw new IllegalArgumentException("a DSCP is 0 to 63, not " + value);
      }
    }

    private static Map<String, Integer> names() {
      Map<String, Integer> names = new HashMap<>(Map.of("le", 1, "va", 44, "ef", 46));
      for (int selector = 0; selector < 8; selector++) {
        names.put("cs" + selector, 8 * selector);
      }
      for (int assured = 1; assured <= 4; assured++) {
        for (int drop = 1; drop <= 3; drop++) {
          names.put("af" + assured + drop, 8 * assured + 2 * drop);
        }
      }
      return Map.copyOf(names);
    }

    /** Whether a word is the name or the number of a code point. */
    static boolean isOne(String word) {
      return NAMES.containsKey(word.toLowerCase(Locale.ROOT))
          || word.matches("0?[0-5]?\\d|6[0-3]|(?i)0x\\p{XDigit}+");
    }

    private static Dscp parse(String word) {
      Integer named = NAMES.get(word);
      if (named == null && !word.matches("\\d{1,5}|0x\\p{XDigit}{1,2}")) {
        throw new IllegalArgumentException(
            "'" + word + "' is not a DSCP such as dscp:ef, dscp:af41, dscp:cs5 or dscp:46");
      }
      if (named != null) {
        return new Dscp(named);
      }
      return new Dscp(word.startsWith("0x") ? Integer.decode(word) : Integer.parseInt(word));
    }

    @Override
    public boolean overlaps(Match other) {
      return !(other instanceof Dscp) || equals(other);
    }

    @Override
    public String toString() {
      return "dscp:" + nameOf(value, NAMES);
    }
  }

  private static String nameOf(int number, Map<String, Integer> names) {
    return names.entrySet().stream()
        .filter(name -> name.getValue() == number)
        .map(Map.Entry::getKey)
        .findAny()
        .orElse(Integer.toString(number));
  }
}
