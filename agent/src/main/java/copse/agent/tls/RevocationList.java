package copse.agent.tls;

import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import copse.agent.wire.ValueCodec;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.PublicKey;
import java.security.cert.CRLException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509CRLEntry;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** One X.509 revocation list, and the key of the trusted authority that signed it, if one did. */
public final class RevocationList {
  /** The most that a neighbour may send. A PEM file holds less. */
  public static final int MAX_BYTES = 1 << 20;

  // Extensions, from RFC 5280.
  private static final String NUMBER = "2.5.29.20";
  private static final String DELTA_INDICATOR = "2.5.29.27";
  private static final String DISTRIBUTION_POINT = "2.5.29.28";

  /** The tag and length of an octet string, and those of the integer within it. */
  private static final int NUMBER_OFFSET = 4;

  /** The date has whole seconds, so of two lists without numbers the longer may be the later. */
  private static final Comparator<RevocationList> AGE =
      Comparator.<RevocationList, BigInteger>comparing(
              list -> list.number().orElse(BigInteger.ONE.negate()))
          .thenComparing(RevocationList::signedAt)
          .thenComparingInt(RevocationList::size);

  private final X509CRL crl;
  private final ByteString encoded;
  private final ByteString fingerprint;
  private final int size;
  private final Optional<PublicKey> signer;

  private RevocationList(X509CRL crl, ByteString encoded, Optional<PublicKey> signer) {
    this.crl = crl;
    this.encoded = encoded;
    this.signer = signer;
    fingerprint =
        ByteString.copyFrom(Hashing.sha256().hashBytes(encoded.asReadOnlyByteBuffer()).asBytes());
    size = entries().size();
  }

  /** Reads DER, and checks no signature yet. */
  static RevocationList parse(ByteString der) throws GeneralSecurityException {
    if (!(CertificateFactory.getInstance("X.509").generateCRL(der.newInput())
        instanceof X509CRL crl)) {
      throw new CRLException("it is empty");
    }
    return new RevocationList(crl, ByteString.copyFrom(crl.getEncoded()), Optional.empty());
  }

  /** The same list, which {@link #isVerified} if one of these signed it. */
  RevocationList checkedAgainst(List<X509Certificate> authorities) {
    return new RevocationList(
        crl,
        encoded,
        authorities.stream()
            .filter(this::names)
            .map(X509Certificate::getPublicKey)
            .filter(this::isSignedWith)
            .findFirst());
  }

  /** Whether the list claims to come from this authority. */
  boolean names(X509Certificate authority) {
    return authority.getSubjectX500Principal().equals(crl.getIssuerX500Principal());
  }

  private boolean isSignedWith(PublicKey key) {
    try {
      crl.verify(key);
      return true;
    } catch (GeneralSecurityException forged) {
      return false;
    }
  }

  boolean isVerified() {
    return signer.isPresent();
  }

  /**
   * Whether one of the two is meant to replace the other. A delta does not replace a full list, nor
   * does one part of a divided list replace another part.
   */
  boolean isEditionOf(RevocationList other) {
    return isVerified()
        && signer.equals(other.signer)
        && crl.getIssuerX500Principal().equals(other.crl.getIssuerX500Principal())
        && isDelta() == other.isDelta()
        && Arrays.equals(
            crl.getExtensionValue(DISTRIBUTION_POINT),
            other.crl.getExtensionValue(DISTRIBUTION_POINT));
  }

  private boolean isDelta() {
    return crl.getExtensionValue(DELTA_INDICATOR) != null;
  }

  /** By number, and then by date. A list without a number is older than any that has one. */
  boolean isNewerThan(RevocationList other) {
    return AGE.compare(this, other) > 0;
  }

  /** An authority that took over another's name may use the same serial numbers again. */
  boolean revokes(X509Certificate certificate) {
    boolean sameName = certificate.getIssuerX500Principal().equals(crl.getIssuerX500Principal());
    return crl.isRevoked(certificate)
        && (!sameName || signer.map(key -> Subjects.isSignedWith(certificate, key)).orElse(true));
  }

  /** Since when each serial number has been revoked. */
  Map<BigInteger, Instant> serials() {
    Map<BigInteger, Instant> serials = new HashMap<>();
    entries()
        .forEach(
            entry -> serials.put(entry.getSerialNumber(), entry.getRevocationDate().toInstant()));
    return serials;
  }

  private Set<? extends X509CRLEntry> entries() {
    return Objects.requireNonNullElse(crl.getRevokedCertificates(), Set.of());
  }

  /** The authority's name, as one printable line. */
  public String issuer() {
    return ValueCodec.printable(crl.getIssuerX500Principal().toString());
  }

  /** Its cRLNumber. */
  public Optional<BigInteger> number() {
    return Optional.ofNullable(crl.getExtensionValue(NUMBER))
        .filter(der -> der.length > NUMBER_OFFSET)
        .map(der -> new BigInteger(1, der, NUMBER_OFFSET, der.length - NUMBER_OFFSET));
  }

  public Instant signedAt() {
    return crl.getThisUpdate().toInstant();
  }

  /** How many certificates it revokes. */
  public int size() {
    return size;
  }

  /** In DER. */
  public ByteString encoded() {
    return encoded;
  }

  /** The SHA-256 of {@link #encoded}. */
  public ByteString fingerprint() {
    return fingerprint;
  }

  @Override
  public String toString() {
    return "the revocation list "
        + number().map(number -> "number " + number).orElse("without a number")
        + " of "
        + issuer()
        + ", signed at "
        + signedAt();
  }
}
