package copse.routing.bird;

import copse.core.value.Address;
import copse.routing.kernel.ForwardingTable;
import copse.routing.source.BgpDaemon;
import copse.routing.source.BgpDistance;
import copse.routing.source.IgpTable;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * BIRD's BGP instances. Version 2 prints {@code BGP.as_path} where 3 prints {@code bgp_path}, and
 * so on.
 */
record BirdBgp(BirdCli cli, int hostBits, BgpDistance attribute) implements BgpDaemon {
  private static final Pattern HEADING = Pattern.compile("([\\w.:-]+) +(\\w+) ");
  private static final Pattern FIELD = Pattern.compile("\\s+([\\w. ]+): +(.*)");
  private static final Pattern ROUTE =
      Pattern.compile("\\S*\\s+unicast \\[(\\S+) .*\\(\\d+(?:/(\\d{1,10}))?[/)]");
  private static final Pattern IMPORTED = Pattern.compile("(\\d{1,10}) imported");
  private static final String GRACEFUL_SHUTDOWN = "(65535,0)";

  /** An established external session with an adjacent router. */
  private record Session(String instance, NextHop peer) {}

  @Override
  public Summary summary() throws IOException {
    long routes = 0;
    StringBuilder version = new StringBuilder();
    for (Map<String, String> instance : instances()) {
      routes +=
          IMPORTED
              .matcher(instance.getOrDefault("Routes", ""))
              .results()
              .mapToLong(count -> Long.parseLong(count.group(1)))
              .sum();
      Stream.of("BGP state", "Import updates", "Import withdraws")
          .map(instance::get)
          .forEach(version::append);
    }
    return new Summary(routes, version.toString());
  }

  @Override
  public Set<NextHop> peers() throws IOException {
    return sessions().stream().map(Session::peer).collect(Collectors.toSet());
  }

  @Override
  public Set<Address> hosts() throws IOException {
    Set<Address> hosts = new HashSet<>();
    cli.run(
        "show route where net.len = " + hostBits,
        line -> IgpTable.host(line.split(" ", 2)[0]).ifPresent(hosts::add));
    return hosts;
  }

  @Override
  public Map<Address, List<PeerRoute>> routesTo(Set<Address> hosts) throws IOException {
    Map<String, NextHop> peers = new HashMap<>();
    sessions().forEach(session -> peers.put(session.instance, session.peer));
    Map<Address, List<PeerRoute>> table = new HashMap<>();
    for (Address host : hosts) {
      List<PeerRoute> routes = new ArrayList<>();
      for (Map<String, String> route : routes("show route " + host + "/" + hostBits + " all")) {
        NextHop peer = peers.get(route.getOrDefault("instance", ""));
        if (peer != null) {
          routes.add(peerRoute(peer, route));
        }
      }
      table.put(host, routes);
    }
    return table;
  }

  /** The metric of a route with AIGP is that attribute with the last link's cost on top. */
  private PeerRoute peerRoute(NextHop peer, Map<String, String> route) {
    String cost =
        attribute == BgpDistance.MED
            ? route.get("med")
            : route.containsKey("aigp") ? route.get("metric") : null;
    return new PeerRoute(
        peer,
        List.of(route.getOrDefault("path", "").split(" ", -1)),
        cost == null ? OptionalLong.empty() : OptionalLong.of(Long.parseLong(cost)),
        Long.parseLong(route.getOrDefault("local_pref", "0")));
  }

  /**
   * In BIRD a graceful shutdown is an export filter, so it counts if every peer gets its community.
   */
  @Override
  public Advertisement advertisement(Address self) throws IOException {
    Advertisement found = Advertisement.NONE;
    for (Session session : sessions()) {
      for (Map<String, String> route :
          routes(
              "show route " + self + "/" + hostBits + " export '" + session.instance + "' all")) {
        if (!route.getOrDefault("community", "").contains(GRACEFUL_SHUTDOWN)) {
          return Advertisement.PLAIN;
        }
        found = Advertisement.GRACEFUL_SHUTDOWN;
      }
    }
    return found;
  }

  private List<Session> sessions() throws IOException {
    List<Session> sessions = new ArrayList<>();
    for (Map<String, String> instance : instances()) {
      if (instance.getOrDefault("BGP state", "").equals("Established")
          && instance.getOrDefault("Session", "").startsWith("external")) {
        String[] peer = instance.getOrDefault("Neighbor address", "").split("%", 2);
        Address.tryParse(peer[0])
            .flatMap(
                address ->
                    (peer.length > 1 ? Optional.of(peer[1]) : ForwardingTable.deviceOnLink(address))
                        .map(port -> new NextHop(port, address)))
            .ifPresent(hop -> sessions.add(new Session(instance.getOrDefault("name", ""), hop)));
      }
    }
    return sessions;
  }

  /** The fields of each BGP instance. Those that its channels repeat are strung together. */
  private List<Map<String, String>> instances() throws IOException {
    List<Map<String, String>> instances = new ArrayList<>();
    Map<String, String> fields = new HashMap<>();
    for (String line : cli.lines("show protocols all")) {
      Matcher heading = HEADING.matcher(line);
      Matcher field = FIELD.matcher(line);
      if (heading.lookingAt()) {
        fields = new HashMap<>(Map.of("name", heading.group(1)));
        if (heading.group(2).equals("BGP")) {
          instances.add(fields);
        }
      } else if (field.matches()) {
        fields.merge(field.group(1), field.group(2).strip(), (one, other) -> one + " " + other);
      }
    }
    return instances;
  }

  /** The attributes of each unicast route, with its instance and its metric. */
  private List<Map<String, String>> routes(String command) throws IOException {
    List<Map<String, String>> routes = new ArrayList<>();
    Map<String, String> fields = new HashMap<>();
    for (String line : cli.lines(command)) {
      Matcher route = ROUTE.matcher(line);
      Matcher field = FIELD.matcher(line);
      if (route.lookingAt()) {
        fields =
            new HashMap<>(
                Map.of(
                    "instance",
                    route.group(1),
                    "metric",
                    Objects.requireNonNullElse(route.group(2), "0")));
        routes.add(fields);
      } else if (!line.startsWith("\t")) {
        fields = new HashMap<>();
      } else if (field.matches()) {
        fields.put(field.group(1).replaceFirst("^(BGP\\.(as_)?|bgp_)", ""), field.group(2).strip());
      }
    }
    return routes;
  }
}
