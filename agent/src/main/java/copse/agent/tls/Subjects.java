package copse.agent.tls;

import copse.agent.wire.ValueCodec;
import copse.core.value.Address;
import java.security.GeneralSecurityException;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;

/** Reads what a certificate says of its subject. */
final class Subjects {
  // The tags of subject alternative names, from RFC 5280.
  private static final int DNS_NAME = 2;
  private static final int IP_ADDRESS = 7;

  private Subjects() {}

  static Identity identity(X509Certificate certificate) throws CertificateException {
    String name =
        Stream.concat(
                fields(certificate, "CN").stream(), alternatives(certificate, DNS_NAME).stream())
            .findFirst()
            .map(ValueCodec::printable)
            .orElse("(unnamed)");
    Set<Address> addresses =
        alternatives(certificate, IP_ADDRESS).stream()
            .flatMap(text -> Address.tryParse(text).stream())
            .collect(Collectors.toSet());
    List<String> units = fields(certificate, "OU");
    // Of two roles, the lesser counts.
    Optional<Role> role =
        Stream.of(Role.values()).filter(one -> units.contains(one.unit())).findFirst();
    if (role.isPresent() && !addresses.isEmpty()) {
      throw new CertificateException(
          "the certificate of "
              + name
              + " has both an IP address and a role; it must be a router's or a client's");
    }
    if (role.isEmpty() && addresses.isEmpty()) {
      throw new CertificateException(
          "the certificate of "
              + name
              + " has neither a router's loopback address as an IP subject alternative name,"
              + " nor a client's role as OU=copse-admin, OU=copse-operator or OU=copse-read-only");
    }
    if (role.isEmpty()) {
      return new Identity.Node(name, addresses);
    }
    try {
      return new Identity.Client(
          name, role.get(), role.filter(Role.OPERATOR::equals).map(it -> Grant.fromUnits(units)));
    } catch (IllegalArgumentException wrong) {
      throw new CertificateException(
          "the certificate of "
              + name
              + " has an unsound grant: "
              + ValueCodec.printable(String.valueOf(wrong.getMessage())),
          wrong);
    }
  }

  static boolean isSignedWith(X509Certificate certificate, PublicKey key) {
    try {
      certificate.verify(key);
      return true;
    } catch (GeneralSecurityException foreign) {
      return false;
    }
  }

  static Instant expiry(Stream<X509Certificate> chain) {
    return chain
        .map(one -> one.getNotAfter().toInstant())
        .min(Comparator.naturalOrder())
        .orElseThrow();
  }

  private static List<String> alternatives(X509Certificate certificate, int tag)
      throws CertificateException {
    Collection<List<?>> names = certificate.getSubjectAlternativeNames();
    return names == null
        ? List.of()
        : names.stream()
            .filter(name -> name.get(0).equals(tag))
            .map(name -> String.valueOf(name.get(1)))
            .toList();
  }

  private static List<String> fields(X509Certificate certificate, String type)
      throws CertificateException {
    List<String> values = new ArrayList<>();
    try {
      for (Rdn part : new LdapName(certificate.getSubjectX500Principal().getName()).getRdns()) {
        Attribute field = part.toAttributes().get(type);
        for (int i = 0; field != null && i < field.size(); i++) {
          if (field.get(i) instanceof String text) {
            values.add(text);
          }
        }
      }
    } catch (NamingException malformed) {
      throw new CertificateException("the certificate's subject is malformed", malformed);
    }
    return values;
  }
}
