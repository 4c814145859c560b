package copse.agent.metrics;

import copse.agent.admin.AgentPort;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The Prometheus endpoint: {@code GET /metrics}, one request to a connection. */
public final class MetricsServer implements AutoCloseable {
  private static final int CONNECTIONS = 16;
  private static final Duration LONGEST_CONNECTION = Duration.ofSeconds(30);

  private final ExecutorService executor =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("metrics", true));
  private final Metrics metrics;
  private final AgentPort agent;
  private final ChannelGroup connections;
  private final Channel listener;
  private @Nullable CompletableFuture<byte[]> running;

  /** Listens on {@code loops}, which must use epoll. It waits for that, so call it off the loop. */
  public static MetricsServer start(
      InetSocketAddress address, Metrics metrics, AgentPort agent, EventLoopGroup loops)
      throws IOException {
    return new MetricsServer(address, metrics, agent, loops);
  }

  private MetricsServer(
      InetSocketAddress address, Metrics metrics, AgentPort agent, EventLoopGroup loops)
      throws IOException {
    this.metrics = metrics;
    this.agent = agent;
    connections = new DefaultChannelGroup(loops.next());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channel(EpollServerSocketChannel.class)
            .childHandler(new Acceptor())
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(
          "cannot serve metrics on " + address + ": " + bound.cause().getMessage(), bound.cause());
    }
    listener = bound.channel();
  }

  public int port() {
    return ((InetSocketAddress) listener.localAddress()).getPort();
  }

  /** Requests that come during a scrape share it, so no number of them makes more work. */
  private synchronized CompletableFuture<byte[]> scrape() {
    if (running != null) {
      return running;
    }
    CompletableFuture<byte[]> scrape =
        Snapshot.scrape(agent, executor)
            .thenApplyAsync(
                state -> (metrics.scrape() + state).getBytes(StandardCharsets.UTF_8), executor);
    running = scrape;
    return scrape.whenComplete((text, thrown) -> forget());
  }

  private synchronized void forget() {
    running = null;
  }

  @Override
  public void close() {
    listener.close().awaitUninterruptibly();
    connections.close().awaitUninterruptibly();
    executor.shutdown();
  }

  private final class Acceptor extends ChannelInitializer<Channel> {
    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    protected void initChannel(Channel channel) {
      if (connections.size() >= CONNECTIONS) {
        channel.close();
        return;
      }
      connections.add(channel);
      Future<?> deadline =
          channel
              .eventLoop()
              .schedule(() -> channel.close(), LONGEST_CONNECTION.toSeconds(), TimeUnit.SECONDS);
      channel.closeFuture().addListener(closed -> deadline.cancel(false));
      channel
          .pipeline()
          .addLast(new HttpServerCodec(), new ScrapeHandler(MetricsServer.this::scrape));
    }
  }
}
