package copse.agent.tls;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;

/** A certificate, and whom it stands for. */
public record Certified(X509Certificate certificate, Identity holder) {
  /** The first certificate in a file. */
  public static Certified read(Path file) throws IOException {
    return of(Pem.read(file).certificates().get(0), file);
  }

  static Certified of(X509Certificate certificate, Path file) throws IOException {
    try {
      return new Certified(certificate, Subjects.identity(certificate));
    } catch (CertificateException unfit) {
      throw new IOException(file + ": " + unfit.getMessage(), unfit);
    }
  }

  public BigInteger serial() {
    return certificate.getSerialNumber();
  }

  public Instant expiry() {
    return certificate.getNotAfter().toInstant();
  }
}
