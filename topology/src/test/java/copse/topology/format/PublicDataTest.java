package copse.topology.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import copse.topology.Topology;
import copse.topology.Weight;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Reads the public data sets, where they lie beside the checkout. */
class PublicDataTest {
  private final Path data =
      Path.of(System.getenv().getOrDefault("COPSE_SHARED", "../../shared"), "data");

  @BeforeEach
  void requireData() {
    assumeTrue(Files.isDirectory(data), "no public data");
  }

  @Test
  void awkwardFilesGiveTheirCounts() throws IOException {
    List<String> rows = Files.readAllLines(data.resolve("awkward/expected.tsv"));
    assertThat(rows).hasSizeGreaterThan(1);
    for (String row : rows.subList(1, rows.size())) {
      String name = row.substring(0, row.indexOf('\t'));
      Topology read = TopologyFile.read(data.resolve("awkward").resolve(name));
      assertThat(
              "%s\t%d\t%d\t%d"
                  .formatted(
                      name,
                      read.routers().size(),
                      read.edges(Weight.HOPS).size(),
                      read.parts().size()))
          .isEqualTo(row);
    }
  }

  @ParameterizedTest
  @CsvSource({"zoo, hops", "sndlib, dist", "pace, weight"})
  void everyNetworkOfASetHasCosts(String set, String weight) throws IOException {
    try (Stream<Path> files = Files.list(data.resolve(set))) {
      for (Path file : files.toList()) {
        assertThat(TopologyFile.read(file).edges(new Weight(weight))).as("%s", file).isNotEmpty();
      }
    }
  }
}
