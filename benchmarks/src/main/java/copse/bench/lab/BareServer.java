package copse.bench.lab;

import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.util.internal.logging.InternalLoggerFactory;
import io.netty.util.internal.logging.JdkLoggerFactory;
import java.io.IOException;
import java.io.OutputStream;

/** The baseline for an agent's memory: Netty, gRPC and Micrometer, and nothing else. */
final class BareServer {
  private BareServer() {}

  private static final class NoGroups extends AdminServiceGrpc.AdminServiceImplBase {
    @Override
    public void listGroups(ListGroupsRequest request, StreamObserver<ListGroupsResponse> answer) {
      answer.onNext(ListGroupsResponse.getDefaultInstance());
      answer.onCompleted();
    }
  }

  /**
   * Listens on the given Unix socket, prints its metrics, and waits until its standard input
   * closes.
   */
  public static void main(String[] args) throws IOException {
    InternalLoggerFactory.setDefaultFactory(JdkLoggerFactory.INSTANCE);
    PrometheusMeterRegistry meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());
    NettyServerBuilder.forAddress(new DomainSocketAddress(args[0]))
        .channelType(EpollServerDomainSocketChannel.class)
        .bossEventLoopGroup(loop)
        .workerEventLoopGroup(loop)
        .addService(new NoGroups())
        .build()
        .start();
    meters.counter("starts").increment();
    System.out.println(meters.scrape());
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }
}
