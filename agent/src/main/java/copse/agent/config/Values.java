package copse.agent.config;

import copse.agent.tls.Grant;
import copse.allocator.layout.RoutingNumbers;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Tags;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads single values. A bad one is an {@link IllegalArgumentException} that says why. */
final class Values {
  private static final Pattern INTERFACE = Pattern.compile("[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}");
  private static final Pattern LISTENER = Pattern.compile("(?:\\[(.+)]|([^:]+)):([^:]+)");
  private static final Bandwidth LEAST_CAPACITY = new Bandwidth(64_000);

  private static final int MOST_OVERHEAD_BYTES = 512;

  private Values() {}

  static boolean flag(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw new IllegalArgumentException("'" + text + "' is neither true nor false");
    };
  }

  static Address loopback(String text) {
    if (text.contains("/") && !text.endsWith(text.contains(":") ? "/128" : "/32")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a single address; give the router's /32 or /128 loopback");
    }
    Address address = Prefix.parse(text).network();
    InetAddress kind = inet(address);
    if (kind.isAnyLocalAddress()
        || kind.isLoopbackAddress()
        || kind.isLinkLocalAddress()
        || kind.isMulticastAddress()) {
      throw new IllegalArgumentException(
          "other routers cannot reach " + address + "; give the loopback that the IGP advertises");
    }
    return address;
  }

  static String interfaceName(String text) {
    if (!INTERFACE.matcher(text).matches()) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' is not an interface name (1 to 15 letters, digits, '.', '_' or '-');"
              + " write several as [eth1, eth2]");
    }
    return text;
  }

  /** Refuses what would be taken for a relative path, though it was meant otherwise. */
  static String path(String text) {
    if (text.startsWith("~") || text.startsWith("$") || text.contains("${")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not expanded as in a shell; write the path in full");
    }
    if (text.matches("(?i)(unix|file|tcp|https?):.*|off|no|none|false")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a path; write one that begins with / or ./");
    }
    return text;
  }

  static Bandwidth capacity(String text) {
    Bandwidth capacity = Bandwidth.parse(text);
    if (LEAST_CAPACITY.exceeds(capacity)) {
      throw new IllegalArgumentException(capacity + " is below the least, " + LEAST_CAPACITY);
    }
    return capacity;
  }

  static List<String> tags(String text) {
    return Stream.of(text.split(",")).filter(word -> !word.isBlank()).map(Tags::parse).toList();
  }

  /** One pattern, or several with commas, which a grant checks. */
  static List<String> groupPatterns(String text) {
    List<String> patterns =
        Stream.of(text.split(",")).map(String::strip).filter(word -> !word.isEmpty()).toList();
    return new Grant(patterns, Optional.empty(), Priority.DEFAULT).patterns();
  }

  static String unixGroup(String text) {
    if (text.contains(",") || text.contains(":") || text.startsWith("-")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not the name or number of one Unix group");
    }
    return text;
  }

  static Priority priority(String text) {
    return new Priority(number(text, 0, Priority.LOWEST.level(), "a priority"));
  }

  static int overhead(String text) {
    return number(text, 0, MOST_OVERHEAD_BYTES, "a number of bytes");
  }

  /** Takes the tag in its place in a mark, as {@code ip rule} shows it. */
  static int markTag(String text) {
    Matcher mark = Pattern.compile("(?i)0x0{0,2}(\\p{XDigit}{1,2})0000").matcher(text);
    if (!mark.matches() || Integer.parseInt(mark.group(1), 16) == 0) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a mark from 0x10000 to 0xff0000 that ends in 0000");
    }
    return Integer.parseInt(mark.group(1), 16);
  }

  static int rulePriority(String text) {
    return number(text, 1, RoutingNumbers.LAST_PRIORITY, "a rule's priority");
  }

  static int firstTable(String text) {
    return number(
        text, RoutingNumbers.LEAST_TABLE, RoutingNumbers.GREATEST_FIRST_TABLE, "a table's number");
  }

  static int port(String text) {
    return number(text, 1, 65_535, "a port");
  }

  static int number(String text, int least, int most, String what) {
    long number = text.matches("\\d{1,10}") ? Long.parseLong(text) : -1;
    if (number < least || number > most) {
      throw new IllegalArgumentException(
          "'" + text + "' is not " + what + " from " + least + " to " + most);
    }
    return (int) number;
  }

  /** An address and port to listen on, or nothing for {@code off}. */
  static Optional<InetSocketAddress> listener(String text) {
    if (text.equalsIgnoreCase("off")) {
      return Optional.empty();
    }
    Matcher form = LISTENER.matcher(text);
    if (!form.matches()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not ADDRESS:PORT (such as 127.0.0.1:9460 or \"[::1]:9460\") or off");
    }
    String host = form.group(1) != null ? form.group(1) : form.group(2);
    Address address = Address.parse(host.equalsIgnoreCase("localhost") ? "127.0.0.1" : host);
    return Optional.of(new InetSocketAddress(inet(address), port(form.group(3))));
  }

  private static InetAddress inet(Address address) {
    try {
      return InetAddress.getByAddress(address.bytes());
    } catch (UnknownHostException wrongLength) {
      throw new IllegalStateException(wrongLength);
    }
  }
}
