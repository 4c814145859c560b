package copse.agent.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SavedFirewallTest {
  @ParameterizedTest
  @CsvSource({
    "table inet copse {, true",
    "table ip6 copse {, true",
    "table inet copses {, false",
    " # table inet copse {, false"
  })
  void warnsOfCopsesOwnTablesAlone(String line, boolean warned, @TempDir Path root)
      throws IOException {
    Files.writeString(
        Files.createDirectory(root.resolve("etc")).resolve("nftables.conf"), line + "\n}\n");

    assertThat(SavedFirewall.check(new HostFiles(root)).isPresent()).isEqualTo(warned);
  }
}
