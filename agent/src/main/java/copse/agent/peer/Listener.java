package copse.agent.peer;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.channel.ServerChannel;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

/** The listening socket on one interface. */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how a close ends.
final class Listener {
  /** Unlike /sys/class/net, this always shows the caller's own network namespace. */
  private static final Path INTERFACES = Path.of("/proc/sys/net/ipv4/conf");

  private final String port;
  private final int tcpPort;
  private final ServerBootstrap bootstrap;
  private ChannelFuture bound;

  Listener(EventLoop loop, String port, int tcpPort, Consumer<SocketChannel> accepted) {
    ChannelFactory<ServerChannel> sockets = () -> LinkSockets.listener(port);
    this.port = port;
    this.tcpPort = tcpPort;
    this.bootstrap =
        new ServerBootstrap()
            .group(loop)
            .channelFactory(sockets)
            .localAddress(tcpPort)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    accepted.accept(channel);
                  }
                });
    this.bound = bootstrap.bind();
  }

  /** Waits, off the event loop, until the socket listens, unless its interface is yet to come. */
  void await() throws IOException {
    // Netty keeps no number for a socket option that was refused.
    if (!bound.awaitUninterruptibly().isSuccess() && Files.exists(INTERFACES.resolve(port))) {
      throw new IOException(
          "cannot listen for peers on " + port + ": " + explain(bound.cause()), bound.cause());
    }
  }

  private String explain(Throwable failure) {
    if (Errno.EADDRINUSE.caused(failure)) {
      return "TCP port " + tcpPort + " is taken; is another agent running?";
    }
    return String.valueOf(failure.getMessage());
  }

  /**
   * Listens anew if the interface has come or was replaced, since a socket stays bound to the old
   * one.
   */
  void repair() {
    Channel channel = bound.channel();
    if (!bound.isDone() || (bound.isSuccess() && LinkSockets.isBoundTo(channel, port))) {
      return;
    }
    if (bound.isSuccess()) {
      channel.close();
    }
    bound = bootstrap.bind();
  }

  void close() {
    bound.channel().close();
  }
}
