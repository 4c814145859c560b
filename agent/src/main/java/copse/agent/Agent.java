package copse.agent;

import copse.agent.admin.AdminServer;
import copse.agent.admin.EventMessages;
import copse.agent.admin.GroupText;
import copse.agent.config.Config;
import copse.agent.doctor.SelfExamination;
import copse.agent.history.Recorder;
import copse.agent.metrics.Metrics;
import copse.agent.metrics.MetricsServer;
import copse.agent.names.Directory;
import copse.agent.process.FailStop;
import copse.agent.state.HistoryFile;
import copse.agent.state.Restored;
import copse.agent.state.StateStore;
import copse.agent.tls.Credentials;
import copse.allocator.Allocator;
import copse.allocator.KernelAllocator;
import copse.allocator.layout.KernelSettings;
import copse.allocator.layout.PortSettings;
import copse.core.Node;
import copse.core.api.SavedState;
import copse.routing.BfdWatcher;
import copse.routing.RouteWatcher;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.net.ssl.SSLSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts the agent's parts in order, and stops them in reverse. The kernel's state outlives it. */
final class Agent implements AutoCloseable {
  private static final Duration PATIENCE_FOR_ROUTES = Duration.ofSeconds(3);
  private static final Logger LOG = LoggerFactory.getLogger(Agent.class);

  private final Deque<AutoCloseable> parts;
  private final EventLoop loop;

  private final NodeDriver driver;
  private final Network network;
  private final Allocator allocator;
  private final AdminServer admin;
  private final Predicate<SSLSession> revoked;
  private List<String> ports;

  static Agent start(Path file, Config config, Optional<Credentials> credentials)
      throws IOException, InterruptedException {
    if (!Epoll.isAvailable()) {
      throw new IOException(
          "cannot load Netty's epoll library (it needs Linux on x86-64 or ARM64): "
              + Epoll.unavailabilityCause());
    }
    Deque<AutoCloseable> parts = new ArrayDeque<>();
    try {
      return new Agent(file, config, credentials, parts);
    } catch (IOException failure) {
      closeAll(parts);
      throw failure;
    }
  }

  private Agent(
      Path file, Config config, Optional<Credentials> credentials, Deque<AutoCloseable> parts)
      throws IOException, InterruptedException {
    this.parts = parts;
    StateStore store = own(StateStore.open(config.stateDirectory(), config.id()));
    Restored restored = store.restored();
    SavedState saved =
        new SavedState(
            Memory.nextBoot(store, restored.blobs()), restored.groups(), restored.drained());
    NodeClock clock = new NodeClock(System::nanoTime);
    Node node = new Node(config.id(), saved, clock.now());
    Metrics metrics = new Metrics();
    EventLoopGroup loops = eventLoop("copse-loop");
    loop = loops.next();
    HostWatch host = new HostWatch(loop);
    AutoCloseable stopLoop = stopping(loops);
    own(stopLoop);

    network = new Network(loop, config, credentials, store, restored.blobs(), host, metrics);
    // Before the kernel is touched: a second agent on the same interfaces fails here.
    ports = names(config);
    network.listenOn(ports);
    allocator =
        own(
            KernelAllocator.start(
                kernelSettings(config),
                config.peerPort(),
                config.steering(),
                node.reservations(),
                host::changed));

    RouteWatcher watcher = own(RouteWatcher.start(config.routingSettings(), host::routesChanged));
    watcher.onKernelEvent(host::changed);
    HistoryFile history = own(new HistoryFile(config.stateDirectory()));
    Directory names = network.directory();
    EventMessages events = new EventMessages(new GroupText(names::nameOf, names::defaultPrefixes));
    Recorder recorder = own(new Recorder(config.id(), events, history));
    driver = new NodeDriver(loop, clock, node, network, allocator, store, metrics, recorder);
    driver.watch(new GroupLog(names::nameOf));
    BfdWatcher bfd =
        own(
            new BfdWatcher(
                config.routingSettings(), hop -> loop.execute(() -> network.suspect(hop))));
    driver.watch(new ProtectedGroups(bfd::want));
    // The node must be still before the allocator and the store close.
    own(stopLoop);
    loop.execute(() -> network.start(driver, allocator, watcher));
    host.awaitRoutes(PATIENCE_FOR_ROUTES);

    HealthCheck health = new HealthCheck(config, credentials, host, watcher, allocator, network);
    // Clients have a loop of their own, so their handshakes and long answers delay no peer.
    EventLoopGroup clients = eventLoop("copse-clients");
    own(stopping(clients));
    LoopPort port =
        new LoopPort(
            loop, clients, driver, network, allocator, health, history, new SelfExamination(file));
    admin = serve(config, credentials, port, metrics, clients);
    revoked = session -> credentials.filter(own -> own.revokes(session)).isPresent();
    credentials.ifPresent(own -> network.follow(own.revocations(), this::shutOutRevoked));
    own(() -> credentials.ifPresent(own -> own.revocations().onChange(() -> {})));
  }

  /** From any thread. */
  private void shutOutRevoked() {
    admin.shutOut(revoked);
    loop.execute(() -> FailStop.guard(() -> network.shutOut(revoked)));
  }

  private static EventLoopGroup eventLoop(String name) {
    return new MultiThreadIoEventLoopGroup(
        1, new DefaultThreadFactory(name), EpollIoHandler.newFactory());
  }

  private static AutoCloseable stopping(EventLoopGroup loops) {
    return () -> loops.shutdownGracefully(0, 2, TimeUnit.SECONDS).await();
  }

  private AdminServer serve(
      Config config,
      Optional<Credentials> credentials,
      LoopPort port,
      Metrics metrics,
      EventLoopGroup loops)
      throws IOException {
    if (config.metrics().isPresent()) {
      own(new MetricsServer(config.metrics().get(), metrics, port));
    }
    AdminServer server = own(new AdminServer(port, metrics, loops));
    Optional<InetSocketAddress> tcp = config.admin().listen();
    if (tcp.isPresent()) {
      server.listen(tcp.get(), credentials.orElseThrow().adminServer());
    }
    server.listen(config.admin().socket(), config.admin().operators());
    return server;
  }

  /** Takes over the interfaces of another configuration, or throws and keeps the present ones. */
  void reconfigure(Config next) throws IOException {
    try {
      network.listenOn(Stream.concat(ports.stream(), names(next).stream()).toList());
      List<String> problems = allocator.configure(kernelSettings(next)).join();
      if (!problems.isEmpty()) {
        throw new IOException(String.join("; ", problems));
      }
      ports = names(next);
      loop.execute(() -> FailStop.guard(() -> network.reconfigure(next)));
    } finally {
      network.listenOn(ports);
    }
  }

  private static List<String> names(Config config) {
    return config.interfaces().stream().map(Config.Interface::name).toList();
  }

  private static KernelSettings kernelSettings(Config config) {
    return new KernelSettings(ports(config), config.multicastPastFirewall());
  }

  private static List<PortSettings> ports(Config config) {
    return config.interfaces().stream()
        .map(
            port ->
                new PortSettings(
                    port.name(), port.capacity(), port.overheadBytes(), port.replaceQdisc()))
        .toList();
  }

  /** Runs {@code alive} on the event loop, which proves that it still turns. */
  void pulse(Runnable alive) {
    // For a handshake that was past its check when the list came.
    shutOutRevoked();
    loop.execute(
        () -> {
          driver.countKernelRepairs();
          alive.run();
        });
  }

  @Override
  public void close() {
    closeAll(parts);
  }

  private <T extends AutoCloseable> T own(T part) {
    parts.push(part);
    return part;
  }

  private static void closeAll(Deque<AutoCloseable> parts) {
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception failure) {
        LOG.error("while stopping: {}", failure.getMessage());
      }
    }
  }
}
