package copse.agent.admin;

import com.google.common.primitives.Ints;
import copse.agent.config.Config;
import copse.agent.tls.Grant;
import copse.agent.tls.Role;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.unix.PeerCredentials;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Says what a process on the admin socket may do. Without operators, the socket's permissions let
 * only administrators connect. A file has just one group, so with operators anyone may connect, and
 * this class asks the kernel for the process's groups.
 */
final class LocalUsers {
  private static final Logger LOG = LoggerFactory.getLogger(LocalUsers.class);
  private static final int SOL_SOCKET = 1;
  private static final int SO_PEERGROUPS = 59;
  private static final int MOST_GROUPS = 4096;
  private static final int NO_GROUP = -1;

  private final Path socket;
  private final String router;
  private final List<Config.Operator> operators;
  private final Map<String, Integer> gids = new HashMap<>();

  /** For one thread, that which accepts the connections. */
  private final ByteBuffer buffer =
      ByteBuffer.allocateDirect(MOST_GROUPS * Integer.BYTES).order(ByteOrder.nativeOrder());

  /** A Unix group that is unknown is no reason to leave the router without an agent. */
  LocalUsers(Path socket, String router, List<Config.Operator> operators) {
    this.socket = socket;
    this.router = router;
    this.operators = operators;
    for (Config.Operator operator : operators) {
      operator
          .gid()
          .ifPresentOrElse(
              gid -> gids.put(operator.unixGroup(), gid),
              () -> LOG.warn("{}; make it and restart the agent", operator.unknownGroup()));
    }
  }

  Set<PosixFilePermission> permissions() {
    return PosixFilePermissions.fromString(operators.isEmpty() ? "rw-rw----" : "rw-rw-rw-");
  }

  /** Empty for a user who may do nothing. */
  Optional<Caller> identify(EpollDomainSocketChannel channel) throws IOException {
    PeerCredentials peer = channel.peerCredentials();
    Set<Integer> groups = new HashSet<>(Ints.asList(peer.gids()));
    if (!operators.isEmpty()) {
      groups.addAll(supplementaryGroups(channel));
    }
    return identify(peer.uid(), peer.pid(), groups);
  }

  Optional<Caller> identify(int uid, int pid, Set<Integer> groups) throws IOException {
    String number = Integer.toUnsignedString(uid);
    String description = "uid " + number + " (pid " + pid + ")";
    String name = userName(number) + "@" + router;
    if (operators.isEmpty()
        || uid == 0
        || Files.getAttribute(socket, "unix:uid").equals(uid)
        || groups.contains((Integer) Files.getAttribute(socket, "unix:gid"))) {
      return Optional.of(new Caller(description, name, Role.ADMIN, List.of(), Optional.empty()));
    }
    List<Grant> grants =
        operators.stream()
            .filter(operator -> groups.contains(gids.getOrDefault(operator.unixGroup(), NO_GROUP)))
            .map(Config.Operator::grant)
            .toList();
    return grants.isEmpty()
        ? Optional.empty()
        : Optional.of(new Caller(description, name, Role.OPERATOR, grants, Optional.empty()));
  }

  /** Those that the process had when it connected. Netty does not say how many the kernel wrote. */
  Set<Integer> supplementaryGroups(EpollDomainSocketChannel channel) throws IOException {
    IntBuffer numbers = buffer.clear().asIntBuffer();
    for (int i = 0; i < MOST_GROUPS; i++) {
      numbers.put(i, NO_GROUP);
    }
    new io.netty.channel.unix.Socket(channel.fd().intValue())
        .getRawOpt(SOL_SOCKET, SO_PEERGROUPS, buffer);
    return IntStream.range(0, MOST_GROUPS)
        .map(numbers::get)
        .takeWhile(gid -> gid != NO_GROUP)
        .boxed()
        .collect(Collectors.toSet());
  }

  /** From the local file alone, since a directory service could keep every client waiting. */
  static String userName(String uid) {
    try (Stream<String> users = Files.lines(Path.of("/etc/passwd"))) {
      return users
          .map(line -> line.split(":", -1))
          .filter(fields -> fields.length > 2 && fields[2].equals(uid))
          .map(fields -> fields[0])
          .findFirst()
          .orElse(uid);
    } catch (IOException | UncheckedIOException unreadable) {
      return uid;
    }
  }
}
