package copse.agent.admin;

import copse.agent.tls.Role;
import io.grpc.Attributes;
import io.grpc.Grpc;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.unix.PeerCredentials;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import javax.net.ssl.SSLSession;

/** Sees one listener's connections before gRPC does: bounds them, and notes who made local ones. */
final class Connections extends ChannelInboundHandlerAdapter {
  private final Semaphore room;
  private final Set<Channel> open = ConcurrentHashMap.newKeySet();

  /**
   * gRPC shows a call nothing of its channel but the remote address. On a Unix socket those are all
   * equal, but each channel has an object of its own.
   */
  private final Map<SocketAddress, Caller> local =
      Collections.synchronizedMap(new IdentityHashMap<>());

  Connections(int limit) {
    room = new Semaphore(limit);
  }

  ServerChannel watch(ServerChannel listener) {
    listener.pipeline().addFirst(this);
    return listener;
  }

  /** Closes beneath gRPC, which would wait for the running calls. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void shutOut(Predicate<SSLSession> revoked) {
    for (Channel channel : open) {
      ChannelHandlerContext tls = channel.pipeline().context(SslHandler.class);
      if (tls != null && revoked.test(((SslHandler) tls.handler()).engine().getSession())) {
        tls.close();
      }
    }
  }

  /** The process at the far end. The socket file's permissions let it in, so it may do anything. */
  Optional<Caller> localCaller(Attributes connection) {
    return Optional.ofNullable(local.get(connection.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR)));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public void channelRead(ChannelHandlerContext context, Object accepted) throws IOException {
    Channel channel = (Channel) accepted;
    if (!room.tryAcquire()) {
      channel.unsafe().closeForcibly();
      return;
    }
    SocketAddress remote = channel.remoteAddress();
    open.add(channel);
    channel
        .closeFuture()
        .addListener(
            closed -> {
              local.remove(remote);
              open.remove(channel);
              room.release();
            });
    try {
      if (channel instanceof EpollDomainSocketChannel unix) {
        PeerCredentials peer = unix.peerCredentials();
        String who = "uid " + Integer.toUnsignedString(peer.uid()) + " (pid " + peer.pid() + ")";
        local.put(remote, new Caller(who, Role.ADMIN, Optional.empty()));
      }
    } finally {
      context.fireChannelRead(channel);
    }
  }
}
