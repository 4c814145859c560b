package copse.agent.admin;

import copse.agent.tls.Identity;
import copse.agent.tls.Role;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Grpc;
import java.net.SocketAddress;
import java.time.Instant;
import java.util.Optional;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** Who makes a call, in words for the log, and what they may do. */
record Caller(String description, Role role) {
  /** The caller of the call that this thread is handling. */
  static final Context.Key<Caller> CURRENT = Context.key("caller");

  /** The holder of a connection's client certificate, which may have expired since it connected. */
  static Optional<Caller> certified(Attributes connection) {
    SSLSession session = connection.get(Grpc.TRANSPORT_ATTR_SSL_SESSION);
    try {
      if (session != null
          && Identity.of(session) instanceof Identity.Client client
          && Identity.expiry(session).isAfter(Instant.now())) {
        SocketAddress from = connection.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR);
        return Optional.of(
            new Caller("certificate '" + client.name() + "' from " + from, client.role()));
      }
      return Optional.empty();
    } catch (SSLPeerUnverifiedException unverified) {
      return Optional.empty();
    }
  }
}
