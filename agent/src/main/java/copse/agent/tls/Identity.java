package copse.agent.tls;

import copse.core.value.Address;
import copse.core.value.NodeId;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** Who a certificate stands for: a router or a client of the admin API, never both. */
public sealed interface Identity {
  /** The subject's common name, or else its first DNS name. Always one printable line. */
  String name();

  /** A router. Its certificate has its loopback address as a subject alternative name. */
  record Node(String name, Set<Address> addresses) implements Identity {
    public Node {
      addresses = Collections.unmodifiableSortedSet(new TreeSet<>(addresses));
    }

    public boolean is(NodeId node) {
      return addresses.contains(node.address());
    }

    @Override
    public String toString() {
      return "router " + name + " " + addresses;
    }
  }

  /** A person or program. Its certificate has its role and grant as organisational units. */
  record Client(String name, Role role, Optional<Grant> grant) implements Identity {
    public Client {
      if (grant.isPresent() != (role == Role.OPERATOR)) {
        throw new IllegalArgumentException("an operator has a grant, and no other role has");
      }
    }

    public Client(String name, Role role) {
      this(name, role, Optional.empty());
    }

    @Override
    public String toString() {
      return role.label() + " client " + name + grant.map(it -> " (" + it + ")").orElse("");
    }
  }

  /** The other end of a session whose handshake is complete. */
  static Identity of(SSLSession session) throws SSLPeerUnverifiedException {
    try {
      return Subjects.identity((X509Certificate) session.getPeerCertificates()[0]);
    } catch (CertificateException unfit) {
      throw new SSLPeerUnverifiedException(unfit.getMessage());
    }
  }

  /** When the other end's certificates stop being valid. */
  static Instant expiry(SSLSession session) throws SSLPeerUnverifiedException {
    return Subjects.expiry(
        Stream.of(session.getPeerCertificates()).map(X509Certificate.class::cast));
  }
}
