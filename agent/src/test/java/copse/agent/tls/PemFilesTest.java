package copse.agent.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.core.value.NodeId;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.Date;
import java.util.Set;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files from an authority that is not ours: a root, an intermediate, and a leaf. */
class PemFilesTest {
  private static final NodeId PARIS = NodeId.parse("10.0.0.1");

  @TempDir Path root;
  private KeyPair intermediate;
  private String intermediatePem;
  private PemFiles files;

  private static KeyPair keys(String algorithm) throws Exception {
    KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
    if (algorithm.equals("RSA")) {
      generator.initialize(2048);
    }
    return generator.generateKeyPair();
  }

  private static String pem(Object value) throws IOException {
    StringWriter text = new StringWriter();
    try (JcaPEMWriter writer = new JcaPEMWriter(text)) {
      writer.writeObject(value);
    }
    return text.toString();
  }

  private static String certificate(
      String issuer, KeyPair signer, String subject, KeyPair keys, Extension... extensions)
      throws Exception {
    Instant now = Instant.now();
    var draft =
        new JcaX509v3CertificateBuilder(
            new X500Name(issuer),
            BigInteger.ONE,
            Date.from(now.minusSeconds(3600)),
            Date.from(now.plusSeconds(3600)),
            new X500Name(subject),
            keys.getPublic());
    for (Extension extension : extensions) {
      draft.addExtension(extension);
    }
    return pem(
        draft.build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer.getPrivate())));
  }

  private static Extension address() throws IOException {
    return Extension.create(
        Extension.subjectAlternativeName,
        false,
        new GeneralNames(new GeneralName(GeneralName.iPAddress, "10.0.0.1")));
  }

  @BeforeEach
  void makeAuthorities() throws Exception {
    KeyPair top = keys("EC");
    intermediate = keys("EC");
    Extension signs =
        Extension.create(Extension.basicConstraints, true, new BasicConstraints(true));
    intermediatePem = certificate("CN=root", top, "CN=intermediate", intermediate, signs);
    files =
        new PemFiles(root.resolve("ca.pem"), root.resolve("node.pem"), root.resolve("node.key"));
    Files.writeString(files.ca(), certificate("CN=root", top, "CN=root", top, signs));
  }

  private KeyPair leaf(String algorithm, String subject, Extension... extensions) throws Exception {
    KeyPair pair = keys(algorithm);
    Files.writeString(
        files.certificate(),
        certificate("CN=intermediate", intermediate, subject, pair, extensions) + intermediatePem);
    Files.writeString(files.key(), Authority.pem("PRIVATE KEY", pair.getPrivate().getEncoded()));
    return pair;
  }

  private void assertRefused(Path culprit, String cause) {
    assertThatThrownBy(() -> Credentials.loadNode(files, PARIS))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll(culprit.toString(), cause);
  }

  @ParameterizedTest
  @CsvSource({"EC, BEGIN EC PRIVATE", "RSA, BEGIN RSA PRIVATE", "Ed25519, BEGIN PRIVATE"})
  void everyUsualKeyFormWorks(String algorithm, String traditionalLabel) throws Exception {
    KeyPair pair = leaf(algorithm, "O=Example,CN=paris", address());
    Identity expected = new Identity.Node("paris", Set.of(PARIS.address()));
    assertThat(Credentials.load(files).identity()).isEqualTo(expected);

    String traditional = pem(pair.getPrivate());
    assertThat(traditional).contains(traditionalLabel);
    Files.writeString(files.key(), traditional);
    assertThat(Credentials.load(files).identity()).isEqualTo(expected);
  }

  @Test
  void oneFileMayHoldEverythingWithCommentsAndWindowsLineEnds() throws Exception {
    leaf("EC", "OU=copse-admin,CN=ops");
    String all =
        "\uFEFFBag Attributes\n"
            + Files.readString(files.key())
            + "subject=ops\n"
            + Files.readString(files.certificate());
    Files.writeString(files.key(), all.replace("\n", " \r\n"));
    assertThat(Credentials.load(new PemFiles(files.ca(), files.key(), files.key())).identity())
        .isEqualTo(new Identity.Client("ops", Role.ADMIN));
  }

  @Test
  void anotherAuthorityCanGrantAndAMisspeltLimitGrantsNothing() throws Exception {
    String operator = "CN=tv,OU=Sports,OU=copse-admin,OU=copse-operator";
    leaf("EC", operator + ",OU=copse-groups:tv-*+OU=copse-max-rate:5mbit");
    assertThat(Credentials.load(files).identity())
        .hasToString("operator client tv (tv-*, each up to 5 Mbit/s and priority 4)");
    leaf("EC", operator);
    assertRefused(files.certificate(), "needs the names of its groups");
    leaf("EC", operator + ",OU=copse-groups:*,OU=copse-maxrate:5mbit");
    assertRefused(files.certificate(), "OU=copse-maxrate:5mbit is malformed, unknown or repeated");
  }

  @Test
  void anUnfitCertificateIsExplained() throws Exception {
    leaf("EC", "CN=paris");
    assertRefused(files.certificate(), "neither a router's loopback address");
    leaf("EC", "OU=copse-admin,CN=paris", address());
    assertRefused(files.certificate(), "both an IP address and a role");
    leaf("EC", "OU=copse-admin,CN=ops");
    assertRefused(files.certificate(), "admin client ops, but this router's address is 10.0.0.1");
    leaf(
        "EC",
        "CN=paris",
        address(),
        Extension.create(
            Extension.extendedKeyUsage,
            false,
            new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth)));
    assertRefused(files.certificate(), "needs clientAuth");
    leaf("EC", "CN=paris", address());
    Files.writeString(
        files.certificate(), Files.readString(files.certificate()).replace(intermediatePem, ""));
    assertRefused(files.certificate(), "no chain leads from its issuer, CN=intermediate");
    Files.writeString(files.certificate(), intermediatePem.substring(0, 200));
    assertRefused(files.certificate(), "no certificate");
  }

  @Test
  void anUnfitKeyIsExplained() throws Exception {
    leaf("EC", "CN=paris", address());
    Files.writeString(files.key(), pem(intermediate.getPrivate()));
    assertRefused(files.key(), "does not hold the key");
    Files.writeString(files.key(), Authority.pem("ENCRYPTED PRIVATE KEY", new byte[40]));
    assertRefused(files.key(), "passphrase");
    Files.write(files.key(), new byte[2 << 20]);
    assertRefused(files.key(), "above the limit");
    Files.delete(files.key());
    assertRefused(files.key(), "no such file");
  }

  @ParameterizedTest
  @CsvSource({"''", "AAAA", "MIIB", "BAEA"})
  void aDamagedTraditionalKeyIsNamed(String body) throws Exception {
    leaf("EC", "CN=paris", address());
    Files.writeString(
        files.key(),
        "-----BEGIN EC PRIVATE KEY-----\n" + body + "\n-----END EC PRIVATE KEY-----\n");
    assertThatThrownBy(() -> Credentials.load(files))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("node.key is damaged");
  }
}
