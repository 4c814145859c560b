package copse.agent.admin;

import copse.agent.tls.Role;
import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.Status;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import javax.net.ssl.SSLSession;

/**
 * Sees one listener's connections before gRPC does: bounds them, and notes who made local ones. A
 * few connections past the limit are held for a moment, so that their calls can be told why they
 * are refused.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how a close ends.
final class Connections extends ChannelInboundHandlerAdapter {
  /** When one more comes, the oldest of these is closed. */
  static final int MAX_SURPLUS = 32;

  private static final int SURPLUS_SECONDS = 10;

  private record Client(Channel channel, Optional<Caller> local) {
    boolean isStranger() {
      return channel instanceof EpollDomainSocketChannel && local.isEmpty();
    }
  }

  private final int limit;
  private final Optional<LocalUsers> users;

  /**
   * gRPC shows a call nothing of its channel but the remote address. On a Unix socket those are all
   * equal, but each channel has an object of its own.
   */
  private final IdentityHashMap<SocketAddress, Client> open = new IdentityHashMap<>();

  private final Set<Channel> served = new LinkedHashSet<>();

  /** The oldest first. */
  private final Set<Channel> surplus = new LinkedHashSet<>();

  /** {@code users} is for a Unix socket. */
  Connections(int limit, Optional<LocalUsers> users) {
    this.users = users;
    this.limit = limit;
  }

  ServerChannel watch(ServerChannel listener) {
    listener.pipeline().addFirst(this);
    return listener;
  }

  void shutOut(Predicate<SSLSession> revoked) {
    for (Client client : clients()) {
      SslHandler tls = client.channel.pipeline().get(SslHandler.class);
      if (tls != null && revoked.test(tls.engine().getSession())) {
        close(client.channel);
      }
    }
  }

  private synchronized List<Client> clients() {
    return List.copyOf(open.values());
  }

  /** Closes beneath gRPC, which would wait for the running calls. */
  private static void close(Channel channel) {
    ChannelHandlerContext first = channel.pipeline().firstContext();
    if (first != null) {
      first.close();
    }
  }

  /**
   * Who makes a call.
   *
   * @throws Denial if it is a local user without rights, or its connection is past the limit and no
   *     place has come free since
   */
  Optional<Caller> caller(Attributes connection) {
    return served(connection)
        .flatMap(client -> client.local.or(() -> Caller.certified(connection)));
  }

  private synchronized Optional<Client> served(Attributes connection) {
    Client client = open.get(connection.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR));
    if (client != null && client.isStranger()) {
      throw Denial.of(
          Status.PERMISSION_DENIED,
          "forbidden",
          "this user is neither in the admin socket's group nor in a Unix group of admin.operators");
    }
    if (client != null && !serve(client)) {
      throw Denial.of(
          Status.RESOURCE_EXHAUSTED,
          "too_many_connections",
          "the agent has too many connections, as it takes at most "
              + limit
              + "; close the program that holds them");
    }
    return Optional.ofNullable(client);
  }

  /** Local operators leave half of the places to the administrators, and strangers get none. */
  private boolean serve(Client client) {
    Channel channel = client.channel;
    boolean isOperator = client.local.filter(user -> user.role() != Role.ADMIN).isPresent();
    if (!client.isStranger() && served.size() < (isOperator ? limit / 2 : limit)) {
      served.add(channel);
      surplus.remove(channel);
    }
    return served.contains(channel);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object accepted) {
    Channel channel = (Channel) accepted;
    try {
      enter(channel, context);
    } catch (IOException | ChannelException unidentified) {
      channel.unsafe().closeForcibly();
      return;
    }
    context.fireChannelRead(channel);
  }

  private synchronized void enter(Channel channel, ChannelHandlerContext listener)
      throws IOException {
    SocketAddress remote = channel.remoteAddress();
    Client client =
        new Client(
            channel,
            channel instanceof EpollDomainSocketChannel unix
                ? users.orElseThrow().identify(unix)
                : Optional.empty());
    open.put(remote, client);
    channel.closeFuture().addListener(closed -> forget(remote, channel));
    if (!serve(client)) {
      if (surplus.size() == MAX_SURPLUS) {
        dismiss(surplus.iterator().next());
      }
      surplus.add(channel);
      Future<?> end =
          listener.executor().schedule(() -> dismiss(channel), SURPLUS_SECONDS, TimeUnit.SECONDS);
      channel.closeFuture().addListener(closed -> end.cancel(false));
    }
  }

  private synchronized void dismiss(Channel channel) {
    if (surplus.remove(channel)) {
      close(channel);
    }
  }

  private synchronized void forget(SocketAddress remote, Channel channel) {
    open.remove(remote);
    served.remove(channel);
    surplus.remove(channel);
  }
}
