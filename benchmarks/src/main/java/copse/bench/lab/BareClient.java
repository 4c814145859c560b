package copse.bench.lab;

import copse.cli.Copse;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.ListGroupsRequest;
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
import java.util.concurrent.TimeUnit;

/** The baseline for the command line: one gRPC call, and nothing else. */
final class BareClient {
  private BareClient() {}

  /** Prints how many groups the agent behind the given Unix socket has. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public static void main(String[] args) throws InterruptedException {
    Copse.trimLibraries();
    InternalLoggerFactory.setDefaultFactory(JdkLoggerFactory.INSTANCE);
    EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    ManagedChannel channel =
        NettyChannelBuilder.forAddress(UnixDomainSocketAddress.of(args[0]))
            .eventLoopGroup(loop)
            .channelType(NioDomainSocketChannel.class, UnixDomainSocketAddress.class)
            .withOption(ChannelOption.SO_KEEPALIVE, null)
            .overrideAuthority("localhost")
            .directExecutor()
            .disableRetry()
            .usePlaintext()
            .build();
    System.out.println(
        AdminServiceGrpc.newBlockingStub(channel)
            .listGroups(ListGroupsRequest.getDefaultInstance())
            .getGroupsCount());
    // A JVM is slow to exit while a thread is in a system call, which would flatter Copse.
    channel.shutdownNow().awaitTermination(1, TimeUnit.SECONDS);
    loop.shutdownGracefully(0, 0, TimeUnit.SECONDS);
    loop.awaitTermination(1, TimeUnit.SECONDS);
    System.exit(0);
  }
}
