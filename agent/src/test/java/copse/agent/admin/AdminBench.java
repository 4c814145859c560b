package copse.agent.admin;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import com.sun.security.auth.module.UnixSystem;
import copse.agent.config.Config;
import copse.core.value.NodeId;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.MemberSpec;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.assertj.core.api.Assertions;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.slf4j.LoggerFactory;

/** A real admin server in front of a fake agent, with what it logs and counts. */
final class AdminBench implements Outcomes, AutoCloseable {
  static final String USER =
      LocalUsers.userName(Long.toString(new UnixSystem().getUid())) + "@oslo";

  final FakeAgent agent = new FakeAgent();
  final List<String> log = Collections.synchronizedList(new ArrayList<>());
  final List<String> outcomes = Collections.synchronizedList(new ArrayList<>());
  final Path socket;
  final AdminServer server;
  final AdminServiceBlockingStub api;

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());
  private final List<ManagedChannel> channels = new ArrayList<>();
  private final List<AdminServer> others = new ArrayList<>();
  private final Logger logger = (Logger) LoggerFactory.getLogger(AdminBench.class.getPackageName());
  private final AppenderBase<ILoggingEvent> appender =
      new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
          log.add(event.getFormattedMessage());
        }
      };

  AdminBench(Path directory, Quota quota) throws IOException {
    this(directory, quota, List.of());
  }

  AdminBench(Path directory, Quota quota, List<Config.Operator> operators) throws IOException {
    appender.start();
    logger.setLevel(Level.INFO);
    logger.addAppender(appender);
    socket = directory.resolve("run/admin.sock");
    server = new AdminServer(agent, this, loop, quota);
    server.listen(socket, operators);
    api = AdminServiceGrpc.newBlockingStub(connect());
  }

  static CreateGroupRequest.Builder create(String name, String... members) {
    CreateGroupRequest.Builder request =
        CreateGroupRequest.newBuilder().setName(name).setBandwidthBps(10_000_000);
    Arrays.stream(members).forEach(member -> request.addMembersBuilder().setRouter(member));
    return request;
  }

  static List<MemberSpec> loopbacks(int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> MemberSpec.newBuilder().setRouter(NodeId.numbered(i).toString()).build())
        .toList();
  }

  static StatusRuntimeException failure(ThrowingCallable call) {
    StatusRuntimeException thrown =
        Assertions.catchThrowableOfType(StatusRuntimeException.class, call);
    assertThat(thrown).as("the call's failure").isNotNull();
    return thrown;
  }

  /** How a call was refused, as "CODE reason: message". */
  static String refusal(ThrowingCallable call) {
    StatusRuntimeException thrown = failure(call);
    Status status = thrown.getStatus();
    return status.getCode()
        + " "
        + thrown.getTrailers().get(Denial.REASON)
        + ": "
        + status.getDescription();
  }

  /** Starts another router's agent, which this one knows of and reaches. */
  FakeAgent add(NodeId router) {
    FakeAgent other = new FakeAgent(router);
    others.add(new AdminServer(other, this, loop));
    agent.directory.add(router);
    agent.others.put(router, other);
    return other;
  }

  ManagedChannel connect() {
    return open(
        NettyChannelBuilder.forAddress(new DomainSocketAddress(socket.toString()))
            .channelType(EpollDomainSocketChannel.class, DomainSocketAddress.class)
            .withOption(ChannelOption.SO_KEEPALIVE, null)
            .overrideAuthority("localhost")
            .usePlaintext());
  }

  AdminServiceBlockingStub connect(int port, UnaryOperator<NettyChannelBuilder> security) {
    NettyChannelBuilder builder =
        NettyChannelBuilder.forAddress(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
            .channelType(EpollSocketChannel.class)
            .overrideAuthority("oslo");
    return AdminServiceGrpc.newBlockingStub(open(security.apply(builder)));
  }

  private ManagedChannel open(NettyChannelBuilder builder) {
    ManagedChannel channel = builder.eventLoopGroup(loop).flowControlWindow(65_535).build();
    channels.add(channel);
    return channel;
  }

  @Override
  public void setUp(String operation, Duration took) {
    outcomes.add(operation);
  }

  @Override
  public void refused(String reason) {
    outcomes.add("refused " + reason);
  }

  @Override
  public void close() throws InterruptedException {
    for (ManagedChannel channel : channels) {
      channel.shutdownNow().awaitTermination(1, TimeUnit.MINUTES);
    }
    server.close();
    others.forEach(AdminServer::close);
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
    logger.detachAppender(appender);
    logger.setLevel(null);
  }

  /** Returns once the server's event loop has done all that it was given. */
  void awaitLoop() {
    loop.submit(() -> {}).syncUninterruptibly();
  }
}
