package copse.topology.format;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.topology.Topology;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;

/** Writes files into a folder and reads them back. */
record Samples(Path folder) {
  /** What every {@code ring} fixture describes. */
  static final String RING = "Zürich-Köln 44, Köln-Den Haag 25, Den Haag-Lyon 12000, Zürich-Lyon 1";

  static String fixture(String name) throws IOException {
    try (InputStream in = Samples.class.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  static String links(Topology topology) {
    return topology.edges(topology.defaultWeight()).stream()
        .map(edge -> edge.a().name() + "-" + edge.b().name() + " " + edge.cost())
        .collect(Collectors.joining(", "));
  }

  Topology read(String name, String text) throws IOException {
    return read(name, text.getBytes(StandardCharsets.UTF_8));
  }

  Topology read(String name, byte[] bytes) throws IOException {
    return TopologyFile.read(Files.write(folder.resolve(name), bytes));
  }

  void assertRefused(String name, String text, String cause) {
    assertThatThrownBy(() -> read(name, text))
        .isInstanceOf(BadFileException.class)
        .hasMessageContaining(name)
        .hasMessageContaining(cause);
  }
}
