package copse.routing.bird;

import copse.core.value.Address;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One instance of a protocol, as {@code show protocols all} lists it.
 *
 * @param channels the fields of each channel by its name, which says what address family it carries
 */
record BirdInstance(
    String name, Map<String, String> fields, Map<String, Map<String, String>> channels) {
  private static final Pattern HEADING = Pattern.compile("([\\w.:-]+) +(\\w+) ");
  private static final Pattern CHANNEL = Pattern.compile("  Channel (\\S+)");
  private static final Pattern FIELD = Pattern.compile("\\s++([^:]+):(.*)");

  /** Those of one protocol, such as {@code BGP}, whether they are up or not. */
  static List<BirdInstance> all(BirdCli cli, String protocol) throws IOException {
    List<BirdInstance> instances = new ArrayList<>();
    Map<String, Map<String, String>> channels = new HashMap<>();
    Map<String, String> fields = new HashMap<>();
    for (String line : cli.lines("show protocols all")) {
      Matcher heading = HEADING.matcher(line);
      Matcher channel = CHANNEL.matcher(line);
      Matcher field = FIELD.matcher(line);
      if (heading.lookingAt()) {
        channels = new HashMap<>();
        fields = new HashMap<>();
        if (heading.group(2).equals(protocol)) {
          instances.add(new BirdInstance(heading.group(1), fields, channels));
        }
      } else if (channel.matches()) {
        fields = new HashMap<>();
        channels.put(channel.group(1), fields);
      } else if (field.matches()) {
        fields.put(field.group(1), field.group(2).strip());
      }
    }
    return instances;
  }

  /** Empty if it has no such field. */
  String field(String name) {
    return fields.getOrDefault(name, "");
  }

  /** Whether it may have routes of this address's family now. */
  boolean carries(Address host) {
    return network(host).isPresent();
  }

  /** The lines of the route to a host that it sends to its neighbours, if it sends one. */
  List<String> exported(BirdCli cli, Address host) throws IOException {
    Optional<String> network = network(host);
    return network.isEmpty()
        ? List.of()
        : cli.lines("show route " + network.get() + " export '" + name + "' all");
  }

  /** Babel's source-specific tables hold an ordinary route as one from any source. */
  private Optional<String> network(Address host) {
    String family = host.isV4() ? "ipv4" : "ipv6";
    String prefix = host + "/" + host.bits();
    if (isOpen(family) || isOpen(family + "-mpls")) {
      return Optional.of(prefix);
    }
    return isOpen(family + "-sadr") ? Optional.of(prefix + " from ::/0") : Optional.empty();
  }

  /** A channel is back at its start, and keeps its routes, while its peer restarts gracefully. */
  private boolean isOpen(String channel) {
    return channels.getOrDefault(channel, Map.of()).getOrDefault("State", "").matches("UP|START");
  }
}
