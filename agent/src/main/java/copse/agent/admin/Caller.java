package copse.agent.admin;

import copse.agent.tls.Identity;
import copse.agent.tls.Role;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Grpc;
import io.grpc.Status;
import java.net.SocketAddress;
import java.time.Instant;
import java.util.Optional;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** Who makes a call, in words for the log, what they may do, and until when. */
record Caller(String description, Role role, Optional<Instant> expiry) {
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
            new Caller(
                "certificate '" + client.name() + "' from " + from,
                client.role(),
                Optional.of(Identity.expiry(session))));
      }
      return Optional.empty();
    } catch (SSLPeerUnverifiedException unverified) {
      return Optional.empty();
    }
  }

  static Denial unauthenticated() {
    return Denial.of(
        Status.UNAUTHENTICATED, "unauthenticated", "the caller has no valid client certificate");
  }
}
