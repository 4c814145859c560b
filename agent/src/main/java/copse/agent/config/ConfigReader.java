package copse.agent.config;

import copse.agent.tls.Grant;
import copse.agent.tls.PemFiles;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.policy.ForwardPolicy;
import copse.core.network.LinkTraits;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Tags;
import copse.routing.RoutingSettings;
import copse.routing.source.BgpDistance;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;

/** Reads a configuration file. Every mistake is a {@link ConfigException}. */
public final class ConfigReader {
  private static final int MAX_INTERFACES = 256;
  private static final int MAX_GRANTS = 1024;
  private static final int MAX_OPERATORS = 256;
  private static final Path HOST_NAME = Path.of("/proc/sys/kernel/hostname");

  private ConfigReader() {}

  public static Config read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return parse(file, in.readNBytes(Setting.MAX_BYTES + 1));
    } catch (NoSuchFileException missing) {
      throw new ConfigException(file.toString(), "no such file");
    } catch (AccessDeniedException denied) {
      throw new ConfigException(file.toString(), "permission denied");
    } catch (IOException failure) {
      throw new ConfigException(file.toString(), "cannot read it: " + failure.getMessage());
    }
  }

  /** Reads {@code content} as if it were in {@code file}, which relative paths start from. */
  public static Config parse(Path file, byte[] content) {
    Setting.Section top =
        Setting.parse(file, content)
            .section(
                "name",
                "address",
                "interfaces",
                "routing",
                "steering",
                ForwardPolicy.GRANT_KEY,
                "tls",
                "insecure",
                "peer",
                "admin",
                "metrics",
                "state-directory",
                "log-level");
    List<Address> addresses = addresses(top.required("address"));
    List<Config.Interface> interfaces = interfaces(top.required("interfaces"));
    Optional<PemFiles> tls = tls(top);
    return new Config(
        top.optional("name").map(name -> name.as(RouterName::check)).orElseGet(() -> hostName(top)),
        new NodeId(addresses.get(0)),
        List.copyOf(addresses.subList(1, addresses.size())),
        interfaces,
        routing(top.section("routing", "source", "socket", "bgp-distance")),
        steering(top.section("steering", "mark", "rule-priority", "first-table")),
        top.optional(ForwardPolicy.GRANT_KEY).map(ConfigReader::multicastRanges).orElse(List.of()),
        tls,
        top.section("peer", "port")
            .optional("port")
            .map(port -> port.as(Values::port))
            .orElse(Config.DEFAULT_PEER_PORT),
        admin(top.section("admin", "socket", "listen", "operators"), tls.isPresent()),
        metrics(top.section("metrics", "listen")),
        top.optional("state-directory").map(Setting::path).orElse(Config.DEFAULT_STATE_DIRECTORY),
        top.optional("log-level")
            .map(level -> level.oneOf(Config.LogLevel.values()))
            .orElse(Config.LogLevel.INFO));
  }

  private static String hostName(Setting.Section top) {
    try {
      return RouterName.check(Files.readString(HOST_NAME).strip().split("\\.", 2)[0]);
    } catch (IOException | IllegalArgumentException unusable) {
      throw top.error("'name' is missing, and the host name cannot stand in for it");
    }
  }

  private static List<Address> addresses(Setting setting) {
    Set<Address> addresses = new LinkedHashSet<>();
    for (Setting item : setting.items(Limits.PREFIXES_PER_MEMBER)) {
      if (!addresses.add(item.as(Values::loopback))) {
        throw item.error(item.text() + " is listed twice");
      }
    }
    return List.copyOf(addresses);
  }

  private static List<Config.Interface> interfaces(Setting setting) {
    Map<String, Config.Interface> byName = new LinkedHashMap<>();
    Set<String> tags = new HashSet<>();
    for (Setting item : setting.items(MAX_INTERFACES)) {
      Config.Interface port = networkInterface(item);
      if (byName.put(port.name(), port) != null) {
        throw item.error(port.name() + " is listed twice");
      }
      tags.addAll(port.declared().tags());
      if (tags.size() > Config.MOST_TAGS) {
        throw item.error(
            "a router's interfaces may have "
                + Config.MOST_TAGS
                + " different tags in all, and those of "
                + port.name()
                + " make "
                + tags.size());
      }
    }
    return List.copyOf(byName.values());
  }

  private static Config.Interface networkInterface(Setting item) {
    if (item.isText()) {
      return new Config.Interface(
          item.as(Values::interfaceName), Optional.empty(), OptionalInt.empty(), false);
    }
    Setting.Section port =
        item.section("name", "capacity", "overhead", "replace-qdisc", "delay", "tags", "risks");
    return new Config.Interface(
        port.required("name").as(Values::interfaceName),
        port.optional("capacity").map(capacity -> capacity.as(Values::capacity)),
        port.optional("overhead").stream()
            .mapToInt(bytes -> bytes.as(Values::overhead))
            .findFirst(),
        port.flag("replace-qdisc"),
        new LinkTraits(
            port.optional("delay").map(delay -> delay.as(Delay::parse)),
            Optional.empty(),
            port.optional("tags").map(ConfigReader::words).orElse(Set.of()),
            port.optional("risks").map(ConfigReader::words).orElse(Set.of())));
  }

  /** A list, or one text with commas. */
  private static Set<String> words(Setting setting) {
    Set<String> words = new HashSet<>();
    if (!setting.isEmptyList()) {
      setting.items(Tags.MOST).forEach(item -> words.addAll(item.as(Values::tags)));
    }
    if (words.size() > Tags.MOST) {
      throw setting.error("expected 1 to " + Tags.MOST + " entries, not " + words.size());
    }
    return words;
  }

  private static Config.Routing routing(Setting.Section routing) {
    String source =
        routing
            .optional("source")
            .map(setting -> setting.oneOf(RoutingSettings.sources()))
            .orElse(RoutingSettings.AUTO);
    Optional<Setting> socket = routing.optional("socket");
    if (socket.isPresent() && source.equals(RoutingSettings.AUTO)) {
      throw socket.get().error("needs a 'source' beside it that names the daemon");
    }
    return new Config.Routing(
        source,
        socket.map(Setting::path),
        routing
            .optional("bgp-distance")
            .map(word -> word.oneOf(BgpDistance.values()))
            .orElse(BgpDistance.AS_PATH));
  }

  private static RoutingNumbers steering(Setting.Section steering) {
    RoutingNumbers usual = RoutingNumbers.DEFAULT;
    return new RoutingNumbers(
        steering.optional("mark").map(tag -> tag.as(Values::markTag)).orElse(usual.markTag()),
        steering
            .optional("rule-priority")
            .map(priority -> priority.as(Values::rulePriority))
            .orElse(usual.rulePriority()),
        steering
            .optional("first-table")
            .map(table -> table.as(Values::firstTable))
            .orElse(usual.firstTable()));
  }

  private static List<Prefix> multicastRanges(Setting setting) {
    return setting.items(MAX_GRANTS).stream()
        .map(item -> item.as(ConfigReader::multicastRange))
        .toList();
  }

  private static Prefix multicastRange(String text) {
    Prefix range = Prefix.parse(text);
    Prefix all = Prefix.parse(range.network().isV4() ? "224.0.0.0/4" : "ff00::/8");
    if (range.length() < all.length() || !all.overlaps(range)) {
      throw new IllegalArgumentException(range + " is not multicast, all of which is " + all);
    }
    return range;
  }

  private static Optional<PemFiles> tls(Setting.Section top) {
    boolean insecure = top.flag("insecure");
    if (top.optional("tls").isEmpty()) {
      if (!insecure) {
        throw top.error(
            "'tls' is missing: give its ca, certificate and key (`copse pki` makes them),"
                + " or say 'insecure: true' to run without authentication");
      }
      return Optional.empty();
    }
    if (insecure) {
      throw top.required("insecure").error("contradicts 'tls'; remove one of the two");
    }
    Setting.Section tls = top.section("tls", "ca", "certificate", "key");
    return Optional.of(
        new PemFiles(
            tls.required("ca").path(),
            tls.required("certificate").path(),
            tls.required("key").path()));
  }

  private static Config.Admin admin(Setting.Section admin, boolean secured) {
    Optional<InetSocketAddress> listen =
        admin.optional("listen").flatMap(setting -> setting.as(Values::listener));
    if (listen.isPresent() && !secured) {
      throw admin.required("listen").error("needs 'tls', because TCP clients show certificates");
    }
    return new Config.Admin(
        admin.optional("socket").map(Setting::path).orElse(Config.DEFAULT_ADMIN_SOCKET),
        listen,
        admin.optional("operators").stream()
            .filter(setting -> !setting.isEmptyList())
            .flatMap(setting -> setting.items(MAX_OPERATORS).stream())
            .map(ConfigReader::operator)
            .toList());
  }

  private static Config.Operator operator(Setting item) {
    Setting.Section operator = item.section("unix-group", "groups", "max-rate", "max-priority");
    List<String> patterns =
        operator.required("groups").items(MAX_OPERATORS).stream()
            .flatMap(each -> each.as(Values::groupPatterns).stream())
            .toList();
    return new Config.Operator(
        operator.required("unix-group").as(Values::unixGroup),
        new Grant(
            patterns,
            operator.optional("max-rate").map(rate -> rate.as(Bandwidth::parse)),
            operator
                .optional("max-priority")
                .map(level -> level.as(Values::priority))
                .orElse(Priority.DEFAULT)));
  }

  private static Optional<InetSocketAddress> metrics(Setting.Section metrics) {
    return metrics
        .optional("listen")
        .map(setting -> setting.as(Values::listener))
        .orElseGet(() -> Values.listener("127.0.0.1:" + Config.DEFAULT_METRICS_PORT));
  }
}
