package copse.agent.tls;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.PublicKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPublicKey;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentVerifierProviderBuilder;
import org.bouncycastle.pkcs.PKCSException;
import org.bouncycastle.pkcs.jcajce.JcaPKCS10CertificationRequest;
import org.bouncycastle.pkcs.jcajce.JcaPKCS10CertificationRequestBuilder;

/**
 * A PKCS #10 request whose sender has shown that it holds the key. Like {@link Authority}, it needs
 * Bouncy Castle.
 *
 * @param subject what the sender calls itself, which grants nothing
 */
public record SigningRequest(PublicKey key, String subject) {
  private static final int LEAST_RSA_BITS = 2048;
  private static final String FIT_KEYS =
      "use EC on P-256, P-384 or P-521, Ed25519, or RSA of at least " + LEAST_RSA_BITS + " bits";

  /** Makes a key and a request for it. It never replaces a key. */
  public static void create(String name, Path key, Path request) throws IOException {
    X500Name subject = Authority.named(new X500NameBuilder(), name);
    if (Files.exists(key, LinkOption.NOFOLLOW_LINKS)) {
      throw new IOException(
          key
              + " exists already, and may be in use; to renew its certificate have the same request"
              + " signed again, and for a new key give another directory with --out");
    }
    KeyPair pair = Authority.newKeyPair();
    try {
      byte[] der =
          new JcaPKCS10CertificationRequestBuilder(subject, pair.getPublic())
              .build(Authority.signer(pair.getPublic(), pair.getPrivate()))
              .getEncoded();
      // The key comes last, so that a failure leaves nothing in the way of another try.
      Issued.write(request, Authority.pem("CERTIFICATE REQUEST", der), Issued.PUBLIC);
      Issued.write(
          key, Authority.pem("PRIVATE KEY", pair.getPrivate().getEncoded()), Issued.SECRET);
    } catch (OperatorCreationException failure) {
      throw new IOException("cannot make a request: " + failure.getMessage(), failure);
    }
  }

  public static SigningRequest read(Path file) throws IOException {
    byte[] der = Pem.read(file).request();
    JcaPKCS10CertificationRequest request;
    String subject;
    try {
      request = new JcaPKCS10CertificationRequest(der);
      subject = request.getSubject().toString();
    } catch (IOException | RuntimeException malformed) {
      throw new IOException(file + " holds a damaged request", malformed);
    }
    try {
      PublicKey key = request.getPublicKey();
      if (!isFit(key)) {
        throw new GeneralSecurityException("unfit for TLS 1.3");
      }
      if (!request.isSignatureValid(new JcaContentVerifierProviderBuilder().build(key))) {
        throw new IOException(file + " was not signed with its own key; it was changed or damaged");
      }
      return new SigningRequest(key, subject);
    } catch (GeneralSecurityException
        | OperatorCreationException
        | PKCSException
        | RuntimeException unfit) {
      throw new IOException(
          file + " has a key or a signature that agents cannot use; " + FIT_KEYS, unfit);
    }
  }

  private static boolean isFit(PublicKey key) {
    return key instanceof RSAPublicKey rsa
        ? key.getAlgorithm().equals("RSA") && rsa.getModulus().bitLength() >= LEAST_RSA_BITS
        : key instanceof ECPublicKey || key instanceof EdECPublicKey;
  }
}
