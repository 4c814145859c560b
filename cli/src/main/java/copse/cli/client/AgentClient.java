package copse.cli.client;

import copse.agent.wire.ProtocolWords;
import copse.cli.output.Failure;
import copse.core.value.Protocol;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import copse.proto.admin.v1.Router;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDomainSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslContext;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.internal.logging.InternalLoggerFactory;
import io.netty.util.internal.logging.JdkLoggerFactory;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;

/** A connection to one agent's admin API. It is made by the first call. */
public final class AgentClient implements AutoCloseable {
  private static final Duration READ_TIME = Duration.ofSeconds(30);
  private static final Duration CHANGE_TIME = Duration.ofMinutes(3);

  /** Less than any deadline, so that a host out of reach is not taken for a slow agent. */
  private static final int CONNECT_MILLIS = 10_000;

  private static final Metadata.Key<String> REASON =
      Metadata.Key.of("copse-reason", Metadata.ASCII_STRING_MARSHALLER);

  static {
    // Netty would find Logback on the class path, which takes longer to start than a call takes.
    InternalLoggerFactory.setDefaultFactory(JdkLoggerFactory.INSTANCE);
  }

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("client", true), NioIoHandler.newFactory());
  private final ManagedChannel channel;
  private final String target;
  private final Optional<Path> socket;

  private AgentClient(NettyChannelBuilder builder, String target, Optional<Path> socket) {
    this.target = target;
    this.socket = socket;
    channel =
        builder
            .eventLoopGroup(loop)
            .directExecutor()
            .disableRetry()
            .intercept(new Deadlines())
            .build();
  }

  /** The agent behind a Unix socket. */
  public static AgentClient local(Path socket) {
    return new AgentClient(
        NettyChannelBuilder.forAddress(UnixDomainSocketAddress.of(socket))
            .channelType(NioDomainSocketChannel.class, UnixDomainSocketAddress.class)
            .withOption(ChannelOption.SO_KEEPALIVE, null)
            .overrideAuthority("localhost")
            .usePlaintext(),
        socket.toString(),
        Optional.of(socket));
  }

  /** An agent over TCP, with mutual TLS. */
  static AgentClient remote(String host, int port, SslContext tls) {
    return new AgentClient(
        NettyChannelBuilder.forAddress(host, port)
            .channelType(NioSocketChannel.class)
            .withOption(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
            .proxyDetector(address -> null)
            .keepAliveTime(1, TimeUnit.MINUTES)
            .sslContext(tls),
        host + " port " + port,
        Optional.empty());
  }

  /**
   * Makes calls. A request that the agent finds invalid is an IllegalArgumentException, and any
   * other refusal or trouble a {@link Failure}.
   */
  public <T> T call(Function<AdminServiceBlockingStub, T> calls) {
    try {
      return calls.apply(AdminServiceGrpc.newBlockingStub(channel));
    } catch (StatusRuntimeException failed) {
      Status status = failed.getStatus();
      Metadata trailers = failed.getTrailers();
      if (trailers == null || !trailers.containsKey(REASON)) {
        throw new Unanswered(status, target, socket);
      }
      String message = String.valueOf(status.getDescription());
      throw status.getCode() == Status.Code.INVALID_ARGUMENT
          ? new IllegalArgumentException(message, failed)
          : new Refused(String.valueOf(trailers.get(REASON)), message);
    }
  }

  /** The same, for calls whose answers are not needed. */
  public void run(Consumer<AdminServiceBlockingStub> calls) {
    call(
        agent -> {
          calls.accept(agent);
          return agent;
        });
  }

  /** Fails unless the agent has this program's protocol. An older one ignores what is new to it. */
  public copse.proto.admin.v1.Node currentNode(String neededFor) {
    copse.proto.admin.v1.Node node = node();
    if (ProtocolWords.decode(node.getFeaturesList()) < Protocol.NUMBER) {
      throw new Refused(
          "needs_upgrade",
          "the agent on %s is too old for %s; upgrade Copse there"
              .formatted(node.getRouter().getName(), neededFor));
    }
    return node;
  }

  public copse.proto.admin.v1.Node node() {
    return call(agent -> agent.getNode(GetNodeRequest.getDefaultInstance())).getNode();
  }

  /** The agent's own groups. */
  public List<GroupSummary> groups() {
    return groups(ListGroupsRequest.getDefaultInstance()).getGroupsList();
  }

  /** Every page of a list as one, with the routers that were silent for any of them. */
  public ListGroupsResponse groups(ListGroupsRequest which) {
    ListGroupsResponse.Builder all = ListGroupsResponse.newBuilder();
    Set<Router> silent = new LinkedHashSet<>();
    ListGroupsRequest.Builder request = which.toBuilder();
    do {
      ListGroupsResponse page = call(agent -> agent.listGroups(request.build()));
      all.addAllGroups(page.getGroupsList());
      silent.addAll(page.getUnansweredList());
      request.setPageToken(page.getNextPageToken());
    } while (!request.getPageToken().isEmpty());
    return all.addAllUnanswered(silent).build();
  }

  /** A group that was listed, without its pairs' delays, unless it has ended since. */
  public Optional<Group> group(GroupSummary listed) {
    try {
      return Optional.of(
          call(agent ->
                  agent.getGroup(
                      GetGroupRequest.newBuilder()
                          .setName(listed.getName())
                          .setVia(listed.getVia())
                          .setOmitDelays(true)
                          .build()))
              .getGroup());
    } catch (Refused refused) {
      if (refused.isNotFound()) {
        return Optional.empty();
      }
      throw refused;
    }
  }

  /** The socket, or the host and port. */
  public String target() {
    return target;
  }

  /** Lets the next call connect at once, however many have failed. */
  public void redial() {
    channel.resetConnectBackoff();
  }

  /** Waits for the thread to end, as the JVM is slow to exit while one is in a system call. */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public void close() {
    try {
      channel.shutdownNow().awaitTermination(1, TimeUnit.SECONDS);
      loop.shutdownGracefully(0, 0, TimeUnit.SECONDS);
      loop.awaitTermination(1, TimeUnit.SECONDS);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Gives every call but a stream a deadline, so that a hung agent does not hang its client. */
  private static final class Deadlines implements ClientInterceptor {
    @Override
    public <Q, A> ClientCall<Q, A> interceptCall(
        MethodDescriptor<Q, A> method, CallOptions options, Channel next) {
      if (method.getType() != MethodDescriptor.MethodType.UNARY || options.getDeadline() != null) {
        return next.newCall(method, options);
      }
      Duration limit = method.isSafe() ? READ_TIME : CHANGE_TIME;
      return next.newCall(method, options.withDeadlineAfter(limit.toSeconds(), TimeUnit.SECONDS));
    }
  }
}
