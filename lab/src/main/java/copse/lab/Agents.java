package copse.lab;

import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDomainSocketChannel;
import io.netty.util.internal.logging.InternalLoggerFactory;
import io.netty.util.internal.logging.JdkLoggerFactory;
import java.net.UnixDomainSocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** Connections to the admin API of a lab's agents. Safe for several threads. */
public final class Agents implements AutoCloseable {
  private static final Duration CALL_LIMIT = Duration.ofSeconds(60);

  static {
    // Netty would find Logback, which without a configuration prints debug lines on standard
    // output.
    InternalLoggerFactory.setDefaultFactory(JdkLoggerFactory.INSTANCE);
  }

  private final Layout layout;
  private final EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
  private final Map<LabRouter, ManagedChannel> channels = new ConcurrentHashMap<>();

  public Agents(Layout layout) {
    this.layout = layout;
  }

  /** A stub whose deadline is a minute from now. It finds an agent again after a restart. */
  public AdminServiceBlockingStub at(LabRouter router) {
    ManagedChannel channel = channels.computeIfAbsent(router, this::connect);
    channel.resetConnectBackoff();
    return AdminServiceGrpc.newBlockingStub(channel)
        .withWaitForReady()
        .withDeadlineAfter(CALL_LIMIT);
  }

  private ManagedChannel connect(LabRouter router) {
    return NettyChannelBuilder.forAddress(UnixDomainSocketAddress.of(layout.adminSocket(router)))
        .channelType(NioDomainSocketChannel.class, UnixDomainSocketAddress.class)
        .withOption(ChannelOption.SO_KEEPALIVE, null)
        .eventLoopGroup(loop)
        .overrideAuthority("localhost")
        .usePlaintext()
        .build();
  }

  @Override
  public void close() {
    channels.values().forEach(ManagedChannel::shutdownNow);
    loop.shutdownGracefully(100, 1000, TimeUnit.MILLISECONDS).awaitUninterruptibly();
  }
}
