package copse.it.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.tls.Authority;
import copse.agent.tls.PemFiles;
import copse.core.value.Address;
import copse.it.Machine;
import copse.it.Result;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The installed daemon has Bouncy Castle off its class path, and must still find it. */
class TraditionalKeyIT {
  @Test
  void theDaemonReadsAKeyInOpenSslsTraditionalForm(@TempDir Path folder) throws IOException {
    Machine.require(Machine.succeeds("openssl", "version"), "openssl");
    PemFiles files =
        Authority.create(folder.resolve("ca"))
            .issueNode("paris", Address.parse("10.0.0.1"), folder.resolve("tls"));
    String key = Result.of(new ProcessBuilder("openssl", "ec", "-in", files.key().toString())).ok();
    assertThat(key).startsWith("-----BEGIN EC PRIVATE KEY");
    Files.writeString(files.key(), key);
    Path config =
        Files.writeString(
            folder.resolve("copsed.yaml"),
            """
            name: paris
            address: 10.0.0.1
            interfaces: [eth1]
            tls: {ca: tls/ca.pem, certificate: tls/node.pem, key: tls/node.key}
            """);
    String copsed = Machine.home().resolve("bin/copsed").toString();

    assertThat(Result.of(new ProcessBuilder(copsed, "--check", "-c", config.toString())).ok())
        .contains("is valid", "certified until");
  }
}
