package copse.agent;

import copse.agent.admin.NodeStatus;
import copse.agent.config.Config;
import copse.agent.names.Directory;
import copse.agent.tls.Credentials;
import copse.allocator.Allocator;
import copse.core.value.Address;
import copse.core.value.Refusal;
import copse.routing.RouteWatcher;
import copse.routing.RoutingStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;

/** Finds what keeps the agent from working properly. */
final class HealthCheck {
  private static final Duration TOLERATED_SKEW = Duration.ofSeconds(10);

  private final Instant started = Instant.now();
  private final String version = Version.current();
  private final Config config;
  private final Optional<Credentials> credentials;
  private final HostWatch host;
  private final RouteWatcher watcher;
  private final Allocator allocator;
  private final Network network;
  private final Directory directory;

  HealthCheck(
      Config config,
      Optional<Credentials> credentials,
      HostWatch host,
      RouteWatcher watcher,
      Allocator allocator,
      Network network) {
    this.config = config;
    this.credentials = credentials;
    this.host = host;
    this.watcher = watcher;
    this.allocator = allocator;
    this.network = network;
    this.directory = network.directory();
  }

  /** On the event loop. */
  List<String> clockProblems(NodeDriver driver) {
    List<String> problems = new ArrayList<>(driver.clockProblem().stream().toList());
    network
        .clockSkews()
        .forEach(
            (neighbour, skew) ->
                describeSkew(directory.nameOf(neighbour), skew).ifPresent(problems::add));
    return problems;
  }

  /** From any thread. It adds to the problems that only the event loop can see. */
  CompletableFuture<NodeStatus> status(List<String> known, Optional<String> noTransit) {
    return host.readAddresses().thenApply(addresses -> status(known, noTransit, addresses));
  }

  private NodeStatus status(
      List<String> known, Optional<String> noTransit, Map<String, List<Address>> addresses) {
    RoutingStatus routing = watcher.status();
    Optional<Instant> expiry = credentials.map(Credentials::expiry);
    List<String> problems = new ArrayList<>(routing.problem().stream().toList());
    expiry
        .filter(Instant.now()::isAfter)
        .ifPresent(end -> problems.add("the certificate expired at " + end));
    credentials
        .filter(Credentials::isRevoked)
        .ifPresent(own -> problems.add("the certificate was revoked; issue a new one"));
    credentials.flatMap(own -> own.revocations().problem()).ifPresent(problems::add);
    network.vrfProblem().ifPresent(problems::add);
    problems.addAll(known);
    for (String port : new TreeSet<>(allocator.reservable().keySet())) {
      String fault = allocator.faults().get(port);
      if (!allocator.up().contains(port)) {
        problems.add("interface " + port + " is down");
      } else if (fault != null) {
        problems.add("nothing can be reserved on interface " + port + ": " + fault);
      }
    }
    List<Address> onHost = addresses.values().stream().flatMap(List::stream).toList();
    directory.addressesOf(config.id()).stream()
        .filter(address -> !onHost.contains(address))
        .forEach(address -> problems.add("no interface has the configured address " + address));
    directory.resolve(config.name()).stream()
        .filter(rival -> !rival.equals(config.id()))
        .forEach(rival -> problems.add("router " + rival + " is also called " + config.name()));
    return new NodeStatus(
        config.id(),
        config.name(),
        version,
        started,
        routing.source(),
        routing.confirmed(),
        expiry,
        credentials.map(own -> own.revocations().newest()).orElse(List.of()),
        List.copyOf(problems),
        noTransit);
  }

  /** {@code skew} is how far the neighbour's clock is ahead. */
  static Optional<String> describeSkew(String neighbour, Duration skew) {
    return skew.abs().compareTo(TOLERATED_SKEW) <= 0
        ? Optional.empty()
        : Optional.of(
            "the clock is "
                + skew.abs().plusMillis(500).toSeconds()
                + " s "
                + (skew.isNegative() ? "ahead of" : "behind")
                + " that of "
                + neighbour
                + "; run NTP on both");
  }

  /** From any thread: what keeps this agent from meeting others. */
  Optional<String> routingProblem() {
    return network.vrfProblem().or(() -> watcher.status().problem());
  }

  /** The answer to a request that comes before the first routes. */
  Refusal noRoutesYet() {
    return new Refusal.RouterFault(
        config.id(), "it has no routes yet" + routingProblem().map(why -> ": " + why).orElse(""));
  }
}
