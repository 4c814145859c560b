package copse.cli.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import copse.agent.tls.Certified;
import copse.agent.tls.Credentials;
import copse.agent.tls.Identity;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Role;
import copse.cli.Call;
import copse.core.value.Address;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Keys that stay with their holders. */
class RequestsTest {
  private static final Identity PARIS =
      new Identity.Node("paris", Set.of(Address.parse("10.0.0.1")));

  @TempDir Path ca;
  @TempDir Path router;

  @BeforeEach
  void init() {
    pki("init");
  }

  private Call pki(String words) {
    return Call.of(("pki " + words + " --dir " + ca).split(" "));
  }

  private Call request() {
    return Call.of("pki", "request", "paris", "--out", router.toString());
  }

  private Call sign(String options) {
    return pki("node paris --address 10.0.0.1 --request " + router.resolve("node.csr") + options);
  }

  private Identity loaded(String holder, String stem) throws IOException {
    return Credentials.load(
            new PemFiles(
                ca.resolve(holder + "/ca.pem"),
                ca.resolve(holder + "/" + stem + ".pem"),
                router.resolve("node.key")))
        .identity();
  }

  private void openssl(String options) throws IOException, InterruptedException {
    assumeTrue(
        new ProcessBuilder("sh", "-c", "command -v openssl").start().waitFor() == 0,
        "needs openssl");
    String line = "openssl req -new -nodes -keyout node.key -out node.csr -newkey " + options;
    Process made =
        new ProcessBuilder(line.split(" "))
            .directory(router.toFile())
            .redirectErrorStream(true)
            .start();
    List<String> said = made.inputReader().lines().toList();
    assertThat(made.waitFor()).as("%s", said).isZero();
  }

  @Test
  void aKeyStaysOnItsRouterThroughARenewal() throws IOException {
    assertThat(request().out()).contains("copse pki node paris --address ADDRESS --request");
    String key = Files.readString(router.resolve("node.key"));
    assertThat(Files.getPosixFilePermissions(router.resolve("node.key")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));

    assertThat(sign("").err()).isEmpty();
    assertThat(sign("").err()).contains("--force");
    assertThat(sign(" --force").exit()).isZero();

    assertThat(loaded("paris", "node")).isEqualTo(PARIS);
    assertThat(ca.resolve("paris").toFile().list()).containsExactlyInAnyOrder("ca.pem", "node.pem");
    assertThat(request().err()).contains("node.key exists already");
    assertThat(router.resolve("node.key")).hasContent(key);
    assertThat(sign(" --out " + router).exit()).isZero();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ec -pkeyopt ec_paramgen_curve:P-256 -text",
        "ec -pkeyopt ec_paramgen_curve:P-384 -newhdr",
        "ed25519",
        "rsa:2048"
      })
  void nothingThatARequestAsksForIsGranted(String key) throws Exception {
    openssl(
        key
            + " -subj /OU=copse-admin/OU=copse-groups:*/CN=root -addext subjectAltName=IP:10.9.9.9,DNS:lyon"
            + " -addext basicConstraints=critical,CA:TRUE");

    assertThat(sign("").err()).contains("CN=root", "ignored");
    pki("client wall --request " + router.resolve("node.csr"));
    pki("client tv --role operator --groups tv --request " + router.resolve("node.csr"));

    assertThat(loaded("paris", "node")).isEqualTo(PARIS);
    assertThat(loaded("wall", "client")).isEqualTo(new Identity.Client("wall", Role.READ_ONLY));
    assertThat(loaded("tv", "client"))
        .hasToString("operator client tv (tv, each up to priority 4)");
    X509Certificate made = Certified.read(ca.resolve("paris/node.pem")).certificate();
    assertThat(made.getBasicConstraints()).isNegative();
    assertThat(made.getSubjectAlternativeNames())
        .map(name -> String.valueOf(name.get(1)))
        .containsExactly("10.0.0.1", "paris");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "rsa:1024",
        "ec -pkeyopt ec_paramgen_curve:secp256k1",
        "ec -pkeyopt ec_paramgen_curve:P-224"
      })
  void aKeyThatAgentsCannotUseIsRefused(String key) throws Exception {
    openssl(key + " -subj /CN=paris");

    assertThat(sign("").err()).contains("node.csr", "at least 2048 bits");
    assertThat(ca.resolve("paris")).doesNotExist();
  }

  @Test
  void aChangedDamagedOrDoubledRequestIsRefused() throws IOException {
    request();
    Path file = router.resolve("node.csr");
    String text = Files.readString(file);
    String body = text.replaceAll("-----.*-----", "").strip();
    byte[] der = Base64.getMimeDecoder().decode(body);
    der[der.length - 1] ^= 1;

    Files.writeString(file, text.replace(body, Base64.getEncoder().encodeToString(der)));
    assertThat(sign("").err()).contains("not signed with its own key");
    Files.writeString(file, text.replace(body, body.substring(0, 64)));
    assertThat(sign("").err()).contains("damaged request");
    Files.writeString(file, text + text);
    assertThat(sign("").err()).contains("2 requests");
    Files.writeString(file, Files.readString(ca.resolve("ca.pem")));
    assertThat(sign("").err()).contains("holds no request");
    assertThat(ca.resolve("paris")).doesNotExist();
  }

  @Test
  void aRevokedKeyIsNotSignedAgain() {
    request();
    sign("");
    pki("revoke paris");

    assertThat(sign(" --force").err()).contains("key of a revoked certificate");
  }

  @Test
  void aCertificateIsNeverPutBesideAnotherKey() throws IOException {
    pki("node paris --address 10.0.0.1");
    String earlier = Files.readString(ca.resolve("paris/node.pem"));
    request();

    assertThat(sign(" --force").err()).contains("does not hold the key of the request");
    assertThat(ca.resolve("paris/node.pem")).hasContent(earlier);
  }
}
