package copse.agent.tls;

import com.google.protobuf.ByteString;
import copse.agent.wire.ValueCodec;
import copse.core.value.Address;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;

/**
 * A certificate authority in a directory, as {@code ca.pem} and {@code ca.key}. Keys are P-256,
 * which every TLS library takes. It needs Bouncy Castle on the class path, so the daemon cannot use
 * it.
 */
public final class Authority {
  public static final Duration AUTHORITY_LIFETIME = Duration.ofDays(7300);
  public static final Duration CERTIFICATE_LIFETIME = Duration.ofDays(730);

  /** Certificates start this long ago, for routers whose clocks are behind. */
  public static final Duration BACKDATING = Duration.ofDays(1);

  static final String CERTIFICATE = "ca.pem";
  private static final String KEY = "ca.key";
  private static final int MAX_NAME_CHARS = 64;
  private static final String LABEL = "[A-Za-z0-9]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?";
  private static final Pattern HOST_NAME =
      Pattern.compile("(?=.{1,253}$)" + LABEL + "(\\." + LABEL + ")*");
  private static final SecureRandom RANDOM = new SecureRandom();

  private final X509Certificate certificate;
  private final PrivateKey key;

  private Authority(X509Certificate certificate, PrivateKey key) {
    this.certificate = certificate;
    this.key = key;
  }

  public static Authority create(Path directory) throws IOException {
    return create(directory, AUTHORITY_LIFETIME);
  }

  /** Makes a new authority, and refuses where there is one. */
  public static Authority create(Path directory, Duration lifetime) throws IOException {
    for (String name : List.of(KEY, CERTIFICATE)) {
      if (Files.exists(directory.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
        throw new IOException(
            directory.resolve(name)
                + " exists already, and an authority is never replaced; choose another directory");
      }
    }
    try {
      KeyPair pair = newKeyPair();
      // Distinct names let one file trust an old and a new authority without confusion.
      X500Name name = new X500Name("CN=Copse CA " + Integer.toHexString(RANDOM.nextInt()));
      Instant now = Instant.now();
      X509v3CertificateBuilder draft =
          draft(name, name, pair.getPublic(), now.minus(BACKDATING), now.plus(lifetime))
              .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
              .addExtension(
                  Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign));
      Issued.write(
          directory.resolve(KEY),
          pem("PRIVATE KEY", pair.getPrivate().getEncoded()),
          Issued.SECRET);
      Issued.write(
          directory.resolve(CERTIFICATE),
          sign(draft, pair.getPublic(), pair.getPrivate()),
          Issued.PUBLIC);
    } catch (GeneralSecurityException | OperatorCreationException failure) {
      throw new IOException("cannot make an authority: " + failure.getMessage(), failure);
    }
    return open(directory);
  }

  public static Authority open(Path directory) throws IOException {
    X509Certificate certificate = certificateIn(directory);
    return new Authority(certificate, Pem.read(directory.resolve(KEY)).privateKey(certificate));
  }

  /** It needs no access to the key. */
  static X509Certificate certificateIn(Path directory) throws IOException {
    Path file = directory.resolve(CERTIFICATE);
    if (Files.notExists(file)) {
      throw new IOException(
          "there is no authority in "
              + directory
              + "; make one with `copse pki init`, or name it with --dir");
    }
    X509Certificate certificate = Pem.read(file).certificates().get(0);
    if (certificate.getBasicConstraints() < 0) {
      throw new IOException(file + " is not the certificate of an authority");
    }
    return certificate;
  }

  public PemFiles issueNode(String name, Address loopback, Path directory) throws IOException {
    return issue(new Identity.Node(name, Set.of(loopback)), List.of(), CERTIFICATE_LIFETIME)
        .writeTo(directory);
  }

  public PemFiles issueClient(String name, Role role, Path directory) throws IOException {
    return issue(new Identity.Client(name, role), List.of(), CERTIFICATE_LIFETIME)
        .writeTo(directory);
  }

  /** A certificate that is valid now. */
  public Issued issue(Identity who, List<String> hosts, Duration lifetime) throws IOException {
    Instant now = nowUnlessExpired();
    return issue(who, hosts, now.minus(BACKDATING), now.plus(lifetime));
  }

  /** The same for a key that its holder keeps. Nothing but that key is taken from the request. */
  public Issued sign(SigningRequest request, Identity who, List<String> hosts, Duration lifetime)
      throws IOException {
    Instant now = nowUnlessExpired();
    return certify(
        request.key(), Optional.empty(), who, hosts, now.minus(BACKDATING), now.plus(lifetime));
  }

  private Instant nowUnlessExpired() throws IOException {
    Instant now = Instant.now();
    if (now.isAfter(expiry())) {
      throw new IOException("the authority expired at " + expiry());
    }
    return now;
  }

  /**
   * Makes a key and a certificate, which ends with the authority at the latest.
   *
   * @param hosts further DNS names or addresses at which clients reach a router
   */
  public Issued issue(Identity who, List<String> hosts, Instant from, Instant until)
      throws IOException {
    KeyPair pair = newKeyPair();
    return certify(pair.getPublic(), Optional.of(pair.getPrivate()), who, hosts, from, until);
  }

  private Issued certify(
      PublicKey holder,
      Optional<PrivateKey> secret,
      Identity who,
      List<String> hosts,
      Instant from,
      Instant until)
      throws IOException {
    try {
      X500Name issuer = X500Name.getInstance(certificate.getSubjectX500Principal().getEncoded());
      X509v3CertificateBuilder draft =
          draft(issuer, subject(who), holder, from, Collections.min(List.of(until, expiry())))
              .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
              .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
              .addExtension(
                  Extension.authorityKeyIdentifier,
                  false,
                  new JcaX509ExtensionUtils().createAuthorityKeyIdentifier(certificate));
      List<KeyPurposeId> purposes = new ArrayList<>(List.of(KeyPurposeId.id_kp_clientAuth));
      if (who instanceof Identity.Node node) {
        purposes.add(KeyPurposeId.id_kp_serverAuth);
        draft.addExtension(Extension.subjectAlternativeName, false, alternativeNames(node, hosts));
      }
      draft.addExtension(
          Extension.extendedKeyUsage,
          false,
          new ExtendedKeyUsage(purposes.toArray(KeyPurposeId[]::new)));
      return new Issued(
          who instanceof Identity.Node ? "node" : "client",
          certificate,
          pem("CERTIFICATE", certificate.getEncoded()),
          sign(draft, certificate.getPublicKey(), key),
          holder,
          secret.isPresent()
              ? Optional.of(pem("PRIVATE KEY", secret.get().getEncoded()))
              : Optional.empty());
    } catch (GeneralSecurityException | OperatorCreationException failure) {
      throw new IOException("cannot issue a certificate: " + failure.getMessage(), failure);
    }
  }

  public Instant expiry() {
    return certificate.getNotAfter().toInstant();
  }

  /** Signs a list of these serial numbers, each with the time since when it is revoked. */
  RevocationList revocationList(BigInteger number, Map<BigInteger, Instant> serials)
      throws IOException {
    try {
      X509v2CRLBuilder draft =
          new JcaX509v2CRLBuilder(certificate, Date.from(Instant.now()))
              .setNextUpdate(Date.from(expiry()))
              .addExtension(
                  Extension.authorityKeyIdentifier,
                  false,
                  new JcaX509ExtensionUtils().createAuthorityKeyIdentifier(certificate))
              .addExtension(Extension.cRLNumber, false, new CRLNumber(number));
      new TreeMap<>(serials)
          .forEach(
              (serial, since) ->
                  draft.addCRLEntry(serial, Date.from(since), CRLReason.unspecified));
      return RevocationList.parse(
          ByteString.copyFrom(draft.build(signer(certificate.getPublicKey(), key)).getEncoded()));
    } catch (GeneralSecurityException | OperatorCreationException failure) {
      throw new IOException("cannot sign the revocation list: " + failure.getMessage(), failure);
    }
  }

  private static X500Name subject(Identity who) {
    X500NameBuilder subject = new X500NameBuilder();
    if (who instanceof Identity.Client client) {
      subject.addRDN(BCStyle.OU, client.role().unit());
      client
          .grant()
          .map(Grant::units)
          .orElse(List.of())
          .forEach(unit -> subject.addRDN(BCStyle.OU, unit));
    }
    return named(subject, who.name());
  }

  static X500Name named(X500NameBuilder subject, String name) {
    if (name.isBlank()
        || name.length() > MAX_NAME_CHARS
        || !ValueCodec.printable(name).equals(name)) {
      throw new IllegalArgumentException(
          "a name in a certificate is 1 to " + MAX_NAME_CHARS + " printable characters");
    }
    return subject.addRDN(BCStyle.CN, new DERUTF8String(name)).build();
  }

  private static GeneralNames alternativeNames(Identity.Node node, List<String> hosts) {
    Set<GeneralName> names = new LinkedHashSet<>();
    node.addresses()
        .forEach(address -> names.add(new GeneralName(GeneralName.iPAddress, address.toString())));
    if (HOST_NAME.matcher(node.name()).matches()) {
      names.add(new GeneralName(GeneralName.dNSName, node.name()));
    }
    for (String host : hosts) {
      Optional<Address> address = Address.tryParse(host);
      if (address.isPresent()) {
        names.add(new GeneralName(GeneralName.iPAddress, address.get().toString()));
      } else if (HOST_NAME.matcher(host).matches()) {
        names.add(new GeneralName(GeneralName.dNSName, host));
      } else {
        throw new IllegalArgumentException(
            "'" + host + "' is neither a host name nor an IP address");
      }
    }
    return new GeneralNames(names.toArray(GeneralName[]::new));
  }

  static KeyPair newKeyPair() throws IOException {
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
      generator.initialize(new ECGenParameterSpec("secp256r1"), RANDOM);
      return generator.generateKeyPair();
    } catch (GeneralSecurityException unsupported) {
      throw new IOException("cannot make a key: " + unsupported.getMessage(), unsupported);
    }
  }

  private static X509v3CertificateBuilder draft(
      X500Name issuer, X500Name subject, PublicKey key, Instant from, Instant until)
      throws GeneralSecurityException, IOException {
    return new JcaX509v3CertificateBuilder(
            issuer,
            new BigInteger(127, RANDOM).setBit(0),
            Date.from(from),
            Date.from(until),
            subject,
            key)
        .addExtension(
            Extension.subjectKeyIdentifier,
            false,
            new JcaX509ExtensionUtils().createSubjectKeyIdentifier(key));
  }

  private static String sign(X509v3CertificateBuilder draft, PublicKey signer, PrivateKey key)
      throws OperatorCreationException, IOException {
    return pem("CERTIFICATE", draft.build(signer(signer, key)).getEncoded());
  }

  static String pem(String label, byte[] der) throws IOException {
    StringWriter text = new StringWriter();
    try (PemWriter writer = new PemWriter(text)) {
      writer.writeObject(new PemObject(label, der));
    }
    return text.toString();
  }

  static ContentSigner signer(PublicKey kind, PrivateKey key) throws OperatorCreationException {
    return new JcaContentSignerBuilder(Pem.signatureAlgorithm(kind)).build(key);
  }
}
