package copse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.tls.Authority;
import copse.core.value.Address;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CopsedTest {
  private record Outcome(int exitCode, String out, String err) {}

  @TempDir private Path root;

  private static Outcome run(String... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Copsed.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(arguments);
    return new Outcome(exitCode, out.toString(), err.toString());
  }

  private Outcome check(String address, String security) throws IOException {
    Path file = root.resolve("copsed.yaml");
    Files.writeString(
        file,
        "name: paris\ninterfaces: eth1\nstate-directory: state\naddress: "
            + address
            + "\n"
            + security);
    return run("--check", "--config=" + file);
  }

  @Test
  void helpAndVersion() {
    assertThat(run("--help").out()).startsWith("Usage: copsed");
    assertThat(run("--version").out()).matches("copsed \\d+\\.\\d+\\.\\d+\\S*\n");
  }

  @Test
  void aWrongCallExitsWithTwo() {
    assertThat(run("--config"))
        .isEqualTo(
            new Outcome(
                2,
                "",
                "copsed: Missing required parameter for option '--config' (FILE); see copsed --help\n"));
    assertThat(run("start").exitCode()).isEqualTo(2);
  }

  @Test
  void withoutCertificatesItRefusesUnlessToldToBeInsecure() throws IOException {
    Outcome refused = check("10.0.0.1", "");
    assertThat(refused.exitCode()).isEqualTo(2);
    assertThat(refused.err()).contains("'tls' is missing", "insecure: true").hasLineCount(1);
    assertThat(check("10.0.0.1", "insecure: true").out()).contains("is valid", "insecure");
    assertThat(root.resolve("state")).doesNotExist();
  }

  @Test
  void checkReadsTheCertificates() throws IOException {
    String tls = "tls: {ca: tls/ca.pem, certificate: tls/node.pem, key: tls/node.key}";
    assertThat(check("10.0.0.1", tls).err()).contains(root.resolve("tls").toString());
    Authority.create(root.resolve("ca"))
        .issueNode("paris", Address.parse("10.0.0.1"), root.resolve("tls"));
    assertThat(check("10.0.0.1", tls).out()).contains("certified until");
    Outcome anotherRouters = check("10.0.0.2", tls);
    assertThat(anotherRouters.exitCode()).isOne();
    assertThat(anotherRouters.err()).contains("10.0.0.2").hasLineCount(1);
  }

  @Test
  void checkFindsAnOperatorsUnixGroupThatDoesNotExist() throws IOException {
    String operators = "insecure: true\nadmin: {operators: [{unix-group: %s, groups: [a]}]}";
    assertThat(check("10.0.0.1", operators.formatted("root")).exitCode()).isZero();

    Outcome unknown = check("10.0.0.1", operators.formatted("no-such-group"));
    assertThat(unknown.exitCode()).isEqualTo(2);
    assertThat(unknown.err())
        .contains("admin.operators: there is no Unix group 'no-such-group'")
        .hasLineCount(1);
  }
}
