package copse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManPagesTest {
  @Test
  void everyCommandHasAPageWithItsOptions(@TempDir Path directory) throws IOException {
    ManPages.main(new String[] {directory.toString()});

    assertThat(directory.toFile().list())
        .contains("copse.1.gz", "copse-lab-cut.1.gz", "copse-apply.1.gz");
    try (InputStream page =
        new GZIPInputStream(Files.newInputStream(directory.resolve("copse-group-create.1.gz")))) {
      assertThat(new String(page.readAllBytes(), UTF_8))
          .startsWith(".TH COPSE-GROUP-CREATE 1")
          .contains("\\fB\\-\\-alpha\\fR \\fIFACTOR\\fR", "\\fBcopse\\-group\\fR(1)")
          .doesNotContain("%n");
    }
  }
}
