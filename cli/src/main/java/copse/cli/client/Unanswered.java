package copse.cli.client;

import com.google.common.base.Throwables;
import copse.cli.output.Failure;
import io.grpc.Status;
import io.netty.channel.ConnectTimeoutException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.security.cert.CertificateException;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLException;

/**
 * A call that the agent's service did not answer. The message is worded as "cause; remedy" from the
 * kind of failure alone, because gRPC's and Netty's own texts mean nothing to an operator.
 */
final class Unanswered extends Failure {
  private static final long serialVersionUID = 1;

  /** {@code socket} is the {@code target} again, unless the call went over TCP. */
  Unanswered(Status status, String target, Optional<Path> socket) {
    super(explain(status, target, socket), status.asException());
  }

  private static String explain(Status status, String target, Optional<Path> socket) {
    String agent = "the agent at " + target;
    return switch (status.getCode()) {
      case DEADLINE_EXCEEDED -> agent + " did not answer in time; a change may still take place";
      case UNIMPLEMENTED -> agent + " does not know this call; upgrade it";
      case RESOURCE_EXHAUSTED -> "the request is too large for " + agent + ", or its answer is";
      default -> {
        List<Throwable> causes = Throwables.getCausalChain(status.asException());
        yield socket
            .flatMap(Unanswered::obstacle)
            .or(() -> unreached(causes, target, socket.isEmpty()))
            .or(() -> unwelcome(status, causes, target))
            .orElse(
                "the connection to "
                    + agent
                    + " ended without an answer; check that copsed is running"
                    + (socket.isEmpty()
                        ? ", that this is its admin.listen port, that your certificate is trusted"
                            + " and not revoked,"
                        : "")
                    + " and that it does not have too many connections");
      }
    };
  }

  private static Optional<String> unreached(List<Throwable> causes, String target, boolean tcp) {
    if (has(causes, UnknownHostException.class)) {
      return Optional.of("cannot find the address of " + target + "; check the host's name");
    }
    if (has(causes, ConnectTimeoutException.class)
        || has(causes, NoRouteToHostException.class)
        || has(causes, SslHandshakeTimeoutException.class)
        || mentions(causes, SocketException.class, "unreachable")) {
      return Optional.of("cannot reach " + target + "; check the address, routes and firewalls");
    }
    if (has(causes, ConnectException.class)) {
      return Optional.of(
          "nothing listens at "
              + target
              + "; check that copsed is running"
              + (tcp ? ", and that its config has this admin.listen" : ""));
    }
    return Optional.empty();
  }

  private static Optional<String> unwelcome(Status status, List<Throwable> causes, String target) {
    // That is how gRPC reports bytes which are not HTTP/2.
    boolean garbled = status.getCode() == Status.Code.INTERNAL && status.getCause() != null;
    if (garbled || has(causes, NotSslRecordException.class)) {
      return Optional.of(
          "what listens at "
              + target
              + " is not an agent's admin API; check 'admin' in its config");
    }
    if (mentions(causes, SSLException.class, "Received fatal alert")
        && mentions(causes, SSLException.class, "certificate")) {
      return Optional.of(
          "the agent at "
              + target
              + " refused your certificate; check that it is a client's, from an authority that the"
              + " agent trusts, and not revoked");
    }
    // This end's trust manager words its refusals for people.
    return causes.stream()
        .filter(CertificateException.class::isInstance)
        .findFirst()
        .map(refused -> "not trusting the agent at " + target + ": " + refused.getMessage());
  }

  private static boolean has(List<Throwable> causes, Class<? extends Throwable> kind) {
    return causes.stream().anyMatch(kind::isInstance);
  }

  /** For failures to which the JDK gives no type of their own. */
  private static boolean mentions(
      List<Throwable> causes, Class<? extends Throwable> kind, String words) {
    return causes.stream()
        .anyMatch(
            cause -> kind.isInstance(cause) && String.valueOf(cause.getMessage()).contains(words));
  }

  private static Optional<String> obstacle(Path socket) {
    String denied = "no permission to use " + socket + "; run as root, or join ";
    try {
      PosixFileAttributes file = Files.readAttributes(socket, PosixFileAttributes.class);
      if (!file.isOther()) {
        return Optional.of(socket + " is not a socket");
      }
      return Files.isWritable(socket)
          ? Optional.empty()
          : Optional.of(denied + "the group '" + file.group().getName() + "'");
    } catch (AccessDeniedException hidden) {
      return Optional.of(denied + "the group that owns its directory");
    } catch (IOException missing) {
      return Optional.of(
          "no agent is running: there is no socket "
              + socket
              + "\nStart copsed, or name its socket with --socket or COPSE_SOCKET."
              + " In a lab, use 'copse lab exec NODE -- copse ...'.");
    }
  }
}
