package copse.agent.tls;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;

/** The revocation lists in {@code crl.pem}, which lies beside the authorities' certificates. */
record Revocations(List<X509CRL> lists) {
  static Path beside(Path ca) {
    return ca.resolveSibling("crl.pem");
  }

  static Optional<Pem> read(Path ca) throws IOException {
    return Files.notExists(beside(ca), LinkOption.NOFOLLOW_LINKS)
        ? Optional.empty()
        : Optional.of(Pem.read(beside(ca)));
  }

  /** A list never goes stale: one that is past its next update still revokes what it names. */
  static Revocations of(Optional<Pem> file, Path ca, List<X509Certificate> authorities)
      throws IOException {
    List<X509CRL> lists = file.isPresent() ? file.get().revocationLists() : List.of();
    for (X509CRL list : lists) {
      List<X509Certificate> issuers =
          authorities.stream()
              .filter(each -> each.getSubjectX500Principal().equals(list.getIssuerX500Principal()))
              .toList();
      if (!issuers.isEmpty() && issuers.stream().noneMatch(issuer -> signed(issuer, list))) {
        throw new IOException(beside(ca) + " was not signed by " + list.getIssuerX500Principal());
      }
    }
    return new Revocations(lists);
  }

  private static boolean signed(X509Certificate issuer, X509CRL list) {
    try {
      list.verify(issuer.getPublicKey());
      return true;
    } catch (GeneralSecurityException forged) {
      return false;
    }
  }

  boolean revokeAnyOf(List<? extends Certificate> chain) {
    return lists.stream().anyMatch(list -> chain.stream().anyMatch(list::isRevoked));
  }
}
