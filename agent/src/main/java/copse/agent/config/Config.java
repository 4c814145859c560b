package copse.agent.config;

import copse.agent.tls.Grant;
import copse.agent.tls.PemFiles;
import copse.allocator.layout.RoutingNumbers;
import copse.core.network.LinkTraits;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Tags;
import copse.routing.RoutingSettings;
import copse.routing.source.BgpDistance;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;

/**
 * A checked configuration with every default filled in. Paths are absolute.
 *
 * @param id the first loopback address, by which other routers know this one
 * @param furtherAddresses the other loopback addresses of a dual-stack router
 * @param multicastPastFirewall the ranges that it carries although its firewall could drop them
 * @param tls absent only where the file says {@code insecure: true}
 * @param metrics where Prometheus may scrape; absent if switched off
 */
public record Config(
    String name,
    NodeId id,
    List<Address> furtherAddresses,
    List<Interface> interfaces,
    Routing routing,
    RoutingNumbers steering,
    List<Prefix> multicastPastFirewall,
    Optional<PemFiles> tls,
    int peerPort,
    Admin admin,
    Optional<InetSocketAddress> metrics,
    Path stateDirectory,
    LogLevel logLevel) {
  public static final Path DEFAULT_FILE = Path.of("/etc/copse/copsed.yaml");
  public static final Path DEFAULT_ADMIN_SOCKET = Path.of("/run/copse/admin.sock");
  public static final Path DEFAULT_STATE_DIRECTORY = Path.of("/var/lib/copse");
  public static final int DEFAULT_PEER_PORT = 7460;
  public static final int DEFAULT_METRICS_PORT = 9460;

  /** Of different tags on all of a router's interfaces, since every agent holds them. */
  public static final int MOST_TAGS = 64;

  /** The tags of all interfaces. */
  public Set<String> tags() {
    return Tags.sorted(
        interfaces.stream().flatMap(port -> port.declared().tags().stream()).toList());
  }

  public RoutingSettings routingSettings() {
    return new RoutingSettings(
        routing.source(), routing.socket(), id.address(), routing.bgpDistance());
  }

  /** The keys in which {@code next} differs and that a running agent cannot take over. */
  public List<String> keysNeedingRestart(Config next) {
    Map<String, Object> wanted = next.fixedAtStart();
    return fixedAtStart().entrySet().stream()
        .filter(setting -> !setting.getValue().equals(wanted.get(setting.getKey())))
        .map(Map.Entry::getKey)
        .sorted()
        .toList();
  }

  private Map<String, Object> fixedAtStart() {
    return Map.of(
        "name",
        name,
        "address",
        List.of(id, furtherAddresses),
        "routing",
        routing,
        "steering",
        steering,
        "tls",
        tls,
        "peer",
        peerPort,
        "admin",
        admin,
        "metrics",
        metrics,
        "state-directory",
        stateDirectory);
  }

  /**
   * A backbone interface. Without a {@code capacity} its speed counts unless it is virtual, and
   * without {@code overheadBytes} the framing of its kind.
   *
   * @param declared the delay, tags and risks of its links, as far as the file gives them
   */
  public record Interface(
      String name,
      Optional<Bandwidth> capacity,
      OptionalInt overheadBytes,
      boolean replaceQdisc,
      LinkTraits declared) {
    public Interface(
        String name,
        Optional<Bandwidth> capacity,
        OptionalInt overheadBytes,
        boolean replaceQdisc) {
      this(name, capacity, overheadBytes, replaceQdisc, LinkTraits.UNKNOWN);
    }
  }

  /** Where distances come from; {@code socket} overrides the routing daemon's usual path. */
  public record Routing(String source, Optional<Path> socket, BgpDistance bgpDistance) {}

  /** Where the admin API listens. {@code listen} is present only together with TLS. */
  public record Admin(Path socket, Optional<InetSocketAddress> listen, List<Operator> operators) {}

  /** What the local users of a Unix group, given by name or number, may do. */
  public record Operator(String unixGroup, Grant grant) {
    /** The number of its Unix group, if this host has that group. */
    public OptionalInt gid() {
      try {
        // The JDK shows a group's number only as its hash code.
        return OptionalInt.of(
            FileSystems.getDefault()
                .getUserPrincipalLookupService()
                .lookupPrincipalByGroupName(unixGroup)
                .hashCode());
      } catch (IOException unknown) {
        return OptionalInt.empty();
      }
    }

    public String unknownGroup() {
      return "admin.operators: there is no Unix group '" + unixGroup + "'";
    }
  }

  /** The least severe messages that are logged. */
  public enum LogLevel {
    ERROR,
    WARN,
    INFO,
    DEBUG
  }
}
