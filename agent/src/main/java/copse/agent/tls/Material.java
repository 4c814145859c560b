package copse.agent.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;

/**
 * One reading of a party's files, known to fit together.
 *
 * @param digest of the files' text, which tells one reading from the next
 * @param authorities those whose revocation lists count: the trusted ones, and its own
 *     intermediates
 * @param expiry the end of its own chain or of its authority, whichever is first
 */
record Material(
    String digest,
    List<X509Certificate> chain,
    PrivateKey key,
    X509ExtendedTrustManager trust,
    List<X509Certificate> authorities,
    Identity identity,
    Instant expiry) {
  /** What JSSE calls the key exchange of TLS 1.3 when it checks a certificate. */
  static final String ANY_KEY_EXCHANGE = "UNKNOWN";

  /** The files as they were at one moment. */
  record Snapshot(PemFiles files, Pem ca, Pem certificate, Pem key) {
    static Snapshot of(PemFiles files) throws IOException {
      return new Snapshot(
          files, Pem.read(files.ca()), Pem.read(files.certificate()), Pem.read(files.key()));
    }

    String digest() {
      return UUID.nameUUIDFromBytes((ca.text() + certificate.text() + key.text()).getBytes(UTF_8))
          .toString();
    }
  }

  static Material of(Snapshot snapshot) throws IOException {
    PemFiles files = snapshot.files();
    List<X509Certificate> authorities = snapshot.ca().certificates();
    List<X509Certificate> chain = snapshot.certificate().certificates();
    PrivateKey key = snapshot.key().privateKey(chain.get(0));
    try {
      Identity identity = Subjects.identity(chain.get(0));
      X509ExtendedTrustManager trust = trusting(authorities);
      X509Certificate[] presented = chain.toArray(X509Certificate[]::new);
      requireCurrent(presented);
      try {
        trust.checkClientTrusted(presented, ANY_KEY_EXCHANGE);
        if (identity instanceof Identity.Node) {
          trust.checkServerTrusted(presented, ANY_KEY_EXCHANGE);
        }
      } catch (CertificateException refused) {
        throw new CertificateException(explain(refused, chain.get(0), files.ca()), refused);
      }
      Stream<X509Certificate> issuer =
          authorities.stream()
              .filter(
                  ca ->
                      ca.getSubjectX500Principal()
                          .equals(chain.get(chain.size() - 1).getIssuerX500Principal()))
              .max(Comparator.comparing(X509Certificate::getNotAfter))
              .stream();
      return new Material(
          snapshot.digest(),
          chain,
          key,
          trust,
          Stream.concat(authorities.stream(), chain.stream().skip(1)).toList(),
          identity,
          Subjects.expiry(Stream.concat(chain.stream(), issuer)));
    } catch (GeneralSecurityException unfit) {
      throw new IOException(files.certificate() + ": " + unfit.getMessage(), unfit);
    }
  }

  /** Says in plain words what the JDK's path validation would bury in a chain of causes. */
  static void requireCurrent(X509Certificate[] chain) throws CertificateException {
    Instant now = Instant.now();
    for (X509Certificate certificate : chain) {
      Instant start = certificate.getNotBefore().toInstant();
      Instant end = certificate.getNotAfter().toInstant();
      if (now.isAfter(end)) {
        throw new CertificateException("the certificate expired at " + end);
      }
      if (now.isBefore(start)) {
        throw new CertificateException(
            "the certificate is not valid before " + start + "; check the clock");
      }
    }
  }

  static boolean isForeign(CertificateException refused) {
    return refused.getCause() instanceof CertPathBuilderException;
  }

  private static String explain(CertificateException refused, X509Certificate leaf, Path ca) {
    return isForeign(refused)
        ? "no chain leads from its issuer, "
            + leaf.getIssuerX500Principal()
            + ", to an authority in "
            + ca
        : refused.getMessage()
            + " (a client's certificate needs clientAuth, and a router's serverAuth too)";
  }

  private static X509ExtendedTrustManager trusting(List<X509Certificate> authorities)
      throws GeneralSecurityException, IOException {
    KeyStore anchors = KeyStore.getInstance("JKS");
    anchors.load(null, null);
    for (X509Certificate authority : authorities) {
      anchors.setCertificateEntry("ca" + anchors.size(), authority);
    }
    TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(anchors);
    return (X509ExtendedTrustManager) factory.getTrustManagers()[0];
  }

  /** Never the key. */
  @Override
  public String toString() {
    return identity + ", valid until " + expiry;
  }
}
