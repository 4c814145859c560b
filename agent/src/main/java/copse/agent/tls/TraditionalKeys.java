package copse.agent.tls;

import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PublicKey;
import java.util.function.BinaryOperator;
import org.bouncycastle.asn1.ASN1Sequence;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.jspecify.annotations.Nullable;

/**
 * Converts private keys in OpenSSL's traditional forms, PKCS #1 and SEC 1, which the JDK cannot
 * read.
 *
 * <p>Bouncy Castle does it. A jar on the class path costs memory even if it is never used, and few
 * routers have such a key, so the daemon opens that jar only when it meets one.
 */
final class TraditionalKeys {
  private static @Nullable BinaryOperator<byte[]> converter;

  private TraditionalKeys() {}

  /**
   * The same key in PKCS #8.
   *
   * @throws IllegalArgumentException if it is malformed
   */
  static synchronized byte[] asPkcs8(byte[] key, PublicKey pair) throws IOException {
    if (converter == null) {
      converter = load();
    }
    return converter.apply(key, pair.getEncoded());
  }

  /** Takes the library from beside this jar in an installation, and else from the class path. */
  @SuppressWarnings("unchecked")
  private static BinaryOperator<byte[]> load() throws IOException {
    URL own = TraditionalKeys.class.getProtectionDomain().getCodeSource().getLocation();
    try (DirectoryStream<Path> libraries =
        Files.newDirectoryStream(Path.of(own.toURI()).resolveSibling(""), "bcprov-*.jar")) {
      ClassLoader loader = TraditionalKeys.class.getClassLoader();
      for (Path library : libraries) {
        URL[] jars = {own, library.toUri().toURL()};
        loader = new URLClassLoader(jars, ClassLoader.getPlatformClassLoader());
      }
      Class<?> type = loader.loadClass(TraditionalKeys.class.getName() + "$Converter");
      return (BinaryOperator<byte[]>) type.getConstructor().newInstance();
    } catch (ReflectiveOperationException | URISyntaxException | LinkageError missing) {
      throw new IOException(
          "cannot load Bouncy Castle from beside " + own + ": " + missing, missing);
    }
  }

  /** PKCS #8 is the traditional form with its algorithm, which the public key also names. */
  public static final class Converter implements BinaryOperator<byte[]> {
    @Override
    public byte[] apply(byte[] key, byte[] publicKey) {
      try {
        return new PrivateKeyInfo(
                SubjectPublicKeyInfo.getInstance(publicKey).getAlgorithm(),
                ASN1Sequence.getInstance(key))
            .getEncoded();
      } catch (IOException | RuntimeException malformed) {
        throw new IllegalArgumentException("the key is not in DER form", malformed);
      }
    }
  }
}
