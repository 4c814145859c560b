package copse.agent;

import com.google.protobuf.ByteString;
import copse.agent.admin.Neighbour;
import copse.agent.config.Config;
import copse.agent.metrics.Metrics;
import copse.agent.names.Directory;
import copse.agent.names.DirectorySync;
import copse.agent.neighbour.Circuit;
import copse.agent.neighbour.NeighbourTable;
import copse.agent.neighbour.Neighbourhood;
import copse.agent.peer.Fault;
import copse.agent.peer.RouterInfo;
import copse.agent.process.Background;
import copse.agent.process.FailStop;
import copse.agent.state.StateStore;
import copse.agent.tls.Credentials;
import copse.agent.tls.Revocations;
import copse.agent.wire.MessageCodec;
import copse.allocator.Allocator;
import copse.core.network.LinkTraits;
import copse.core.network.Message;
import copse.core.network.Route;
import copse.core.protocol.LinkDown;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.proto.peer.v1.Payload;
import copse.routing.RouteWatcher;
import copse.routing.kernel.ForwardingTable;
import copse.routing.table.NextHop;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** Joins the neighbourhood to the node, the kernel and the disk. On the event loop. */
final class Network implements Neighbourhood.Host {
  private record Running(NodeDriver driver, Allocator allocator, RouteWatcher watcher) {}

  private final NodeId self;
  private final HostWatch host;
  private final Metrics metrics;
  private final Memory memory;
  private final Directory directory;
  private final DirectorySync gossip;
  private final Neighbourhood neighbourhood;
  private final Executor namesReader = Background.thread("copse-known-routers");
  private final AtomicBoolean namesDue = new AtomicBoolean();
  private volatile @Nullable Running running;
  private @Nullable NeighbourTable table;
  private Map<String, LinkTraits> declared;

  Network(
      EventLoop loop,
      Config config,
      Optional<Credentials> credentials,
      StateStore store,
      Map<String, ByteString> stored,
      HostWatch host,
      Metrics metrics)
      throws IOException {
    RouterInfo router = new RouterInfo(config.id(), config.name(), config.furtherAddresses());
    this.self = config.id();
    this.host = host;
    this.metrics = metrics;
    this.memory = new Memory(loop, store);
    if (credentials.isPresent()) {
      memory.restore(credentials.get().revocations(), stored);
    }
    this.directory =
        new Directory(router, config.tags(), Memory.names(stored), host::isRouted, Instant.now());
    this.declared = declared(config);
    this.gossip = new DirectorySync(directory, this::namesChanged);
    this.neighbourhood =
        new Neighbourhood(
            loop, router, config.peerPort(), credentials, Memory.circuits(stored), gossip, this);
  }

  /** Off the event loop. Callers are turned away until {@link #start} and the first routes. */
  void listenOn(List<String> ports) throws IOException {
    neighbourhood.transport().listenOn(ports);
  }

  void shutOut(Predicate<SSLSession> revoked) {
    neighbourhood.shutOut(revoked);
  }

  /** Off the event loop. Stores the lists and runs {@code enforce}, now and after each change. */
  void follow(Revocations revocations, Runnable enforce) {
    revocations.onChange(
        () -> {
          memory.keep(revocations);
          enforce.run();
        });
  }

  void start(NodeDriver driver, Allocator allocator, RouteWatcher watcher) {
    running = new Running(driver, allocator, watcher);
    namesChanged();
    host.onChange(() -> FailStop.guard(this::resurvey));
  }

  /** Takes over what another configuration says of the links. */
  void reconfigure(Config next) {
    declared = declared(next);
    gossip.tagged(next.tags());
    resurvey();
  }

  private static Map<String, LinkTraits> declared(Config config) {
    return config.interfaces().stream()
        .collect(Collectors.toMap(Config.Interface::name, Config.Interface::declared));
  }

  private void namesChanged() {
    memory.keep(directory);
    if (namesDue.compareAndSet(false, true)) {
      RouteWatcher watcher = running().watcher;
      namesReader.execute(
          () -> {
            namesDue.set(false);
            watcher.know(directory.knownRouters());
          });
    }
  }

  /** From any thread. */
  Optional<String> vrfProblem() {
    return running().allocator.inVrf().stream()
        .sorted()
        .findFirst()
        .map(port -> "interface " + port + " is in a VRF, whose routes Copse does not read");
  }

  private Refusal.Unreachable explain(NodeId from, NodeId to) {
    Refusal.Unreachable why = ForwardingTable.explain(from, to);
    return why.cause().isPresent()
        ? why
        : new Refusal.Unreachable(from, to, why.summary(), vrfProblem());
  }

  private void resurvey() {
    host.look(running().allocator, declared).ifPresent(neighbourhood::survey);
  }

  void send(NodeId neighbour, Message message) {
    if (neighbourhood.send(neighbour, MessageCodec.encode(message))) {
      metrics.messageSent(message.kind());
    }
  }

  void suspect(NextHop hop) {
    neighbourhood.suspect(hop);
  }

  NodeId self() {
    return self;
  }

  Directory directory() {
    return directory;
  }

  List<Neighbour> neighbours() {
    return neighbourhood.neighbours();
  }

  SortedMap<NodeId, Duration> clockSkews() {
    return neighbourhood.clockSkews();
  }

  SortedMap<NodeId, Route> routes() {
    return table == null ? Collections.emptySortedMap() : table.all(self);
  }

  @Override
  public void changed(Neighbourhood.View view) {
    NeighbourTable now =
        new NeighbourTable(view.routes(), view.routers(), view.onward(), this::explain);
    table = now;
    directory.routesChanged(System.nanoTime());
    running().allocator.neighbours(view.gateways());
    running().driver.networkChanged(now, view.links());
  }

  /** To the node it is the same whichever end says so. */
  @Override
  public void linkFailed(NodeId neighbour) {
    NodeDriver driver = running().driver;
    if (driver.started()) {
      driver.received(neighbour, new LinkDown(Link.between(self, neighbour)));
    }
  }

  @Override
  public void received(NodeId neighbour, Payload payload) {
    Optional<Message.Direct> message = MessageCodec.decodeIfKnown(payload, self);
    metrics.messageReceived(message.map(Message::kind).orElse("unknown"));
    message.ifPresent(known -> running().driver.received(neighbour, known));
  }

  @Override
  public void remember(List<Circuit> circuits) {
    memory.keep(circuits);
  }

  @Override
  public void rejected(Fault fault) {
    metrics.peerRejected(fault.name().toLowerCase(Locale.ROOT));
  }

  private Running running() {
    return Objects.requireNonNull(running);
  }
}
