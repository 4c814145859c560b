package copse.agent.admin;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import copse.agent.config.Config;
import copse.proto.admin.v1.AdminServiceGrpc;
import io.grpc.Attributes;
import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import javax.net.ssl.SSLSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves the admin API, with health and reflection. Its methods block briefly, so they are not for
 * the event loop.
 */
public final class AdminServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AdminServer.class);
  private static final Duration CLOSING_TIME = Duration.ofSeconds(1);
  private static final Duration KEEP_ALIVE = Duration.ofMinutes(1);

  /** Two threads, so that measuring one huge group holds no other call up. */
  private final ExecutorService executor =
      Executors.newFixedThreadPool(
          2, new ThreadFactoryBuilder().setNameFormat("admin-%d").setDaemon(true).build());

  private final HealthStatusManager health = new HealthStatusManager();
  private final List<Server> servers = new ArrayList<>();
  private final List<Path> sockets = new ArrayList<>();
  private final List<Connections> overTcp = new ArrayList<>();
  private final Outcomes outcomes;
  private final EventLoopGroup loops;
  private final Quota quota;
  private final Watchers watchers;
  private final AdminService service;
  private final String router;

  /** Listens nowhere yet. The connections run on {@code loops}, which must use epoll. */
  public AdminServer(AgentPort agent, Outcomes outcomes, EventLoopGroup loops) {
    this(agent, outcomes, loops, Quota.DEFAULT);
  }

  AdminServer(AgentPort agent, Outcomes outcomes, EventLoopGroup loops, Quota quota) {
    this.outcomes = outcomes;
    this.loops = loops;
    this.quota = quota;
    router = agent.nameOf(agent.self());
    watchers = new Watchers(agent, outcomes, quota, executor, loops.next());
    service = new AdminService(agent, outcomes, watchers, executor);
    agent.onGroupChange(watchers::changed);
    health.setStatus(AdminServiceGrpc.SERVICE_NAME, ServingStatus.SERVING);
  }

  /** Listens on a Unix socket for this process's user and group, and for these operators. */
  public void listen(Path socket, List<Config.Operator> operators) throws IOException {
    LocalUsers users = new LocalUsers(socket, router, operators);
    Connections connections = new Connections(quota.connections(), Optional.of(users));
    try {
      SocketFile.create(
          socket,
          users.permissions(),
          path ->
              start(
                  NettyServerBuilder.forAddress(new DomainSocketAddress(path.toString()))
                      .channelFactory(() -> connections.watch(new EpollServerDomainSocketChannel()))
                      .withChildOption(ChannelOption.SO_KEEPALIVE, null),
                  connections::caller));
    } catch (IOException failed) {
      throw new IOException(
          "cannot open the admin socket " + socket + ": " + failed.getMessage(), failed);
    }
    sockets.add(socket);
  }

  /** Listens on TCP for clients whose certificates give them a role, and returns the port. */
  public int listen(InetSocketAddress address, SslContext tls) throws IOException {
    Connections connections = new Connections(quota.connections(), Optional.empty());
    overTcp.add(connections);
    try {
      return start(
              NettyServerBuilder.forAddress(address)
                  .channelFactory(() -> connections.watch(new EpollServerSocketChannel()))
                  .keepAliveTime(KEEP_ALIVE.toSeconds(), TimeUnit.SECONDS)
                  .sslContext(tls),
              connections::caller)
          .getPort();
    } catch (IOException failed) {
      String cause = Throwables.getRootCause(failed).getMessage();
      throw new IOException("cannot serve the admin API on " + address + ": " + cause, failed);
    }
  }

  /** Ends the connections whose certificates have been revoked. */
  public void shutOut(Predicate<SSLSession> revoked) {
    overTcp.forEach(connections -> connections.shutOut(revoked));
  }

  private Server start(NettyServerBuilder builder, Function<Attributes, Optional<Caller>> identify)
      throws IOException {
    Server server =
        builder
            .bossEventLoopGroup(loops)
            .workerEventLoopGroup(loops)
            .executor(executor)
            .maxInboundMessageSize(Quota.REQUEST_BYTES)
            .maxConcurrentCallsPerConnection(Quota.CALLS_PER_CONNECTION)
            .permitKeepAliveTime(KEEP_ALIVE.toSeconds() / 2, TimeUnit.SECONDS)
            .intercept(new AccessInterceptor(identify, quota.callsPerSecond(), outcomes))
            .addService(service)
            .addService(health.getHealthService())
            .addService(ProtoReflectionServiceV1.newInstance())
            .addService(alphaReflection())
            .build()
            .start();
    servers.add(server);
    return server;
  }

  /** Many clients, Python's among them, know only this older version. */
  @SuppressWarnings("deprecation")
  private static BindableService alphaReflection() {
    return io.grpc.protobuf.services.ProtoReflectionService.newInstance();
  }

  /** Lets running calls finish for a moment, then ends them and removes the socket. */
  @Override
  public void close() {
    if (executor.isShutdown()) {
      return;
    }
    health.enterTerminalState();
    servers.forEach(Server::shutdown);
    watchers.close();
    try {
      for (Path socket : sockets) {
        Files.deleteIfExists(socket);
      }
      for (Server server : servers) {
        server.awaitTermination(CLOSING_TIME.toMillis(), TimeUnit.MILLISECONDS);
      }
    } catch (IOException failed) {
      LOG.warn("cannot remove the admin socket: {}", failed.toString());
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    } finally {
      servers.forEach(Server::shutdownNow);
      executor.shutdown();
    }
  }
}
