package copse.agent.tls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import copse.agent.state.FileErrors;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The text of one PEM file. The JDK parses all but {@link TraditionalKeys}. */
final class Pem {
  static final int MAX_BYTES = 1 << 20;
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----([^-]*+)-----END \\1-----");

  private final Path file;
  private final String text;

  private Pem(Path file, String text) {
    this.file = file;
    this.text = text;
  }

  static Pem read(Path file) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException failure) {
      throw new IOException("cannot read " + file + ": " + FileErrors.reason(failure), failure);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IOException(file + " is above the limit of 1 MiB for a PEM file");
    }
    return new Pem(file, new String(bytes, ISO_8859_1));
  }

  /** The JCA's name for signing with a key of this kind. */
  static String signatureAlgorithm(PublicKey key) {
    return switch (key.getAlgorithm()) {
      case "EC" -> "SHA256withECDSA";
      case "RSA" -> "SHA256withRSA";
      default -> key.getAlgorithm();
    };
  }

  String text() {
    return text;
  }

  /** At least one, in the file's order. */
  List<X509Certificate> certificates() throws IOException {
    List<X509Certificate> found = new ArrayList<>();
    for (Matcher block = BLOCK.matcher(text); block.find(); ) {
      if (block.group(1).equals("CERTIFICATE")) {
        try {
          found.add(
              (X509Certificate)
                  CertificateFactory.getInstance("X.509")
                      .generateCertificate(new ByteArrayInputStream(der(block))));
        } catch (CertificateException malformed) {
          throw new IOException(file + " holds a damaged certificate", malformed);
        }
      }
    }
    if (found.isEmpty()) {
      throw new IOException(file + " holds no certificate in PEM form (BEGIN to END CERTIFICATE)");
    }
    return List.copyOf(found);
  }

  /** At least one. */
  List<RevocationList> revocationLists() throws IOException {
    List<RevocationList> found = new ArrayList<>();
    for (Matcher block = BLOCK.matcher(text); block.find(); ) {
      if (block.group(1).equals("X509 CRL")) {
        try {
          found.add(RevocationList.parse(ByteString.copyFrom(der(block))));
        } catch (GeneralSecurityException malformed) {
          throw new IOException(file + " holds a damaged revocation list", malformed);
        }
      }
    }
    if (found.isEmpty()) {
      throw new IOException(file + " holds no revocation list in PEM form (BEGIN to END X509 CRL)");
    }
    return List.copyOf(found);
  }

  /** The one certificate signing request, in DER. */
  byte[] request() throws IOException {
    List<byte[]> found = new ArrayList<>();
    for (Matcher block = BLOCK.matcher(text); block.find(); ) {
      if (block.group(1).endsWith("CERTIFICATE REQUEST")) {
        found.add(der(block));
      }
    }
    if (found.isEmpty()) {
      throw new IOException(
          file + " holds no request in PEM form (BEGIN to END CERTIFICATE REQUEST)");
    }
    if (found.size() > 1) {
      throw new IOException(file + " holds " + found.size() + " requests; give one at a time");
    }
    return found.get(0);
  }

  /** The key, in PKCS #8, PKCS #1 or SEC 1 form, that belongs to the certificate. */
  PrivateKey privateKey(X509Certificate certificate) throws IOException {
    return privateKey(
        certificate.getPublicKey(), "the certificate " + certificate.getSubjectX500Principal());
  }

  /** The same for a public key, whose {@code source} an error names. */
  PrivateKey privateKey(PublicKey expected, String source) throws IOException {
    if (text.contains("BEGIN ENCRYPTED PRIVATE KEY") || text.contains("4,ENCRYPTED")) {
      throw new IOException(
          file + " is protected by a passphrase; make a copy without one by `openssl pkey`");
    }
    for (Matcher block = BLOCK.matcher(text); block.find(); ) {
      if (block.group(1).endsWith("PRIVATE KEY")) {
        byte[] der =
            block.group(1).equals("PRIVATE KEY") ? der(block) : asPkcs8(der(block), expected);
        try {
          PrivateKey key =
              KeyFactory.getInstance(expected.getAlgorithm())
                  .generatePrivate(new PKCS8EncodedKeySpec(der));
          requirePair(key, expected);
          return key;
        } catch (GeneralSecurityException unfit) {
          throw new IOException(file + " does not hold the key of " + source, unfit);
        }
      }
    }
    throw new IOException(file + " holds no private key in PEM form (BEGIN to END PRIVATE KEY)");
  }

  private byte[] der(Matcher block) throws IOException {
    try {
      return Base64.getMimeDecoder().decode(block.group(2));
    } catch (IllegalArgumentException malformed) {
      throw new IOException(file + " is damaged: " + malformed.getMessage(), malformed);
    }
  }

  private static void requirePair(PrivateKey key, PublicKey expected)
      throws GeneralSecurityException {
    Signature signature = Signature.getInstance(signatureAlgorithm(expected));
    signature.initSign(key);
    signature.update(expected.getEncoded());
    byte[] signed = signature.sign();
    signature.initVerify(expected);
    signature.update(expected.getEncoded());
    if (!signature.verify(signed)) {
      throw new GeneralSecurityException("not a pair");
    }
  }

  private byte[] asPkcs8(byte[] traditional, PublicKey expected) throws IOException {
    try {
      return TraditionalKeys.asPkcs8(traditional, expected);
    } catch (IllegalArgumentException malformed) {
      throw new IOException(file + " is damaged: " + malformed.getMessage(), malformed);
    }
  }
}
