package copse.cli.output;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutputTest {
  @Test
  void aTableAlignsItsCellsAndKeepsThemText() {
    assertThat(
            new TextTable("NAME", "COST", "NOTE")
                .alignRight(1)
                .row("Zürich", 7, "")
                .row("a\nb\u001b", 12345, "x"))
        .hasToString(
            """
            NAME     COST  NOTE
            Zürich      7
            a b?    12345  x
            """);
  }

  @Test
  void jsonKeepsOrderTypesAndText() {
    Json json =
        new Json()
            .put("z", List.of(400_000_000_000L, 1.5, 100.0, true))
            .put("a\"", "line\n")
            .put("none", Optional.empty())
            .put("file", Map.of("path", Path.of("a/b")));

    assertThat(json)
        .hasToString(
            "{\"z\":[400000000000,1.5,100,true],\"a\\\"\":\"line\\n\",\"none\":null,\"file\":{\"path\":\"a/b\"}}");
  }

  @ParameterizedTest
  @CsvSource({"PT0.04S,40ms", "PT59S,59s", "PT65S,1m5s", "PT2H,2h", "PT76H30M,3d4h"})
  void aTimeShowsItsTwoLargestUnits(Duration time, String text) {
    assertThat(Text.duration(time)).isEqualTo(text);
  }
}
