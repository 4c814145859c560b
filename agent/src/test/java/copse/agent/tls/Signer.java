package copse.agent.tls;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;

/** An authority that signs lists with any number and date, as other programs may. */
public final class Signer {
  public static final long NO_NUMBER = -1;

  private final X500Name name;
  private final KeyPair keys = Authority.newKeyPair();
  private final Path directory;

  public Signer(Path directory, String name) throws IOException, OperatorCreationException {
    this.name = new X500Name("CN=" + name);
    this.directory = Files.createDirectories(directory);
    Instant now = Instant.now();
    byte[] certificate =
        new JcaX509v3CertificateBuilder(
                this.name,
                BigInteger.ONE,
                Date.from(now.minusSeconds(3600)),
                Date.from(now.plusSeconds(86_400)),
                this.name,
                keys.getPublic())
            .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
            .build(Authority.signer(keys.getPublic(), keys.getPrivate()))
            .getEncoded();
    Files.writeString(ca(), Authority.pem("CERTIFICATE", certificate));
    Files.writeString(
        directory.resolve("ca.key"), Authority.pem("PRIVATE KEY", keys.getPrivate().getEncoded()));
  }

  public Path ca() {
    return directory.resolve("ca.pem");
  }

  public PemFiles issue(String holder) throws IOException {
    return Authority.open(directory).issueClient(holder, Role.ADMIN, directory.resolve(holder));
  }

  /** A list that was signed this many seconds after 1970. */
  public ByteString list(long number, long second, PemFiles... revoked)
      throws IOException, OperatorCreationException {
    return list(number, second, List.of(), revoked);
  }

  ByteString list(long number, long second, List<Extension> more, PemFiles... revoked)
      throws IOException, OperatorCreationException {
    Date date = Date.from(Instant.ofEpochSecond(second));
    X509v2CRLBuilder draft = new X509v2CRLBuilder(name, date);
    if (number != NO_NUMBER) {
      draft.addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.valueOf(number)));
    }
    for (Extension extension : more) {
      draft.addExtension(extension);
    }
    for (PemFiles holder : revoked) {
      X509Certificate certificate = Certified.read(holder.certificate()).certificate();
      draft.addCRLEntry(certificate.getSerialNumber(), date, CRLReason.unspecified);
    }
    return ByteString.copyFrom(
        draft.build(Authority.signer(keys.getPublic(), keys.getPrivate())).getEncoded());
  }
}
