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
import java.util.function.Consumer;

/** The listening socket on one interface. */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how a close ends.
final class Listener {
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

  /** Waits, off the event loop, until the socket listens. */
  void await() throws IOException {
    if (!bound.awaitUninterruptibly().isSuccess()) {
      throw new IOException(
          "cannot listen for peers on " + port + ": " + explain(bound.cause()), bound.cause());
    }
  }

  private String explain(Throwable failure) {
    String text = String.valueOf(failure.getMessage());
    if (text.contains("No such device")) {
      return "there is no such interface";
    }
    return text.contains("in use")
        ? "TCP port " + tcpPort + " is taken; is another agent running?"
        : text;
  }

  /** Listens anew if the interface was replaced, since a socket stays bound to the old one. */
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
}
