package copse.topology.format;

import static copse.topology.format.Samples.RING;
import static copse.topology.format.Samples.fixture;
import static copse.topology.format.Samples.links;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.topology.Position;
import copse.topology.Topology;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class EveryFormatTest {
  private Samples samples;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    samples = new Samples(folder);
  }

  static List<String> rings() {
    return List.of("ring.gml", "ring.graphml", "ring.json", "ring.csv", "ring.clab.yml");
  }

  @ParameterizedTest
  @MethodSource("rings")
  void costsAreScaledAndTheCheapestParallelLinkCounts(String name) throws IOException {
    Topology topology = samples.read(name, fixture(name));
    assertThat(links(topology)).isEqualTo(RING);
    assertThat(topology.listedLinks()).hasSize(5);
    assertThat(topology.warnings()).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("rings")
  void contentDecidesTheFormat(String name) throws IOException {
    for (String misnamed : List.of("network", "network.txt", "network.gml", "network.csv")) {
      assertThat(links(samples.read(misnamed, fixture(name)))).isEqualTo(RING);
    }
  }

  @ParameterizedTest
  @MethodSource("rings")
  void encodingsAndLineEndsChangeNothing(String name) throws IOException {
    for (String encoding : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
      for (String lineEnd : List.of("\n", "\r\n", "\r")) {
        String text = "\uFEFF" + fixture(name).replace("\n", lineEnd);
        assertThat(links(samples.read(name, text.getBytes(Charset.forName(encoding)))))
            .isEqualTo(RING);
      }
    }
    assertThat(links(samples.read(name, fixture(name).getBytes("UTF-16LE")))).isEqualTo(RING);
  }

  @ParameterizedTest
  @MethodSource("rings")
  void aLegacyCodePageIsReadWithAWarning(String name) throws IOException {
    Topology topology = samples.read(name, fixture(name).getBytes("windows-1252"));
    assertThat(links(topology)).isEqualTo(RING);
    assertThat(topology.warnings()).singleElement().asString().contains("Windows-1252");
  }

  @ParameterizedTest
  @CsvSource({"ISO-8859-2, ISO-8859-2", "UTF-16, UTF-8", "UTF-8-BOM, UTF-8", "utf_8, UTF-8"})
  void xmlIsBelievedAboutItsCodePageButNotAboutUtf(String declared, String saved)
      throws IOException {
    String text = "\n" + fixture("ring.graphml").replace("UTF-8", declared).replace("Lyon", "Łódź");
    Topology topology = samples.read("ring.graphml", text.getBytes(saved));
    assertThat(topology.find("Łódź").id()).isEqualTo("n3");
    assertThat(topology.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"Gießen", "Tromsø", "O’Hare", "Évora", "Málaga"})
  void oneAccentInALongSheetIsKept(String name) throws IOException {
    String text =
        "from,to,note\n" + "a,b,the connection to the station\n".repeat(500) + name + ",a,";
    for (String encoding : List.of("UTF-8", "windows-1252")) {
      assertThat(samples.read("a.csv", text.getBytes(encoding)).find(name).id()).isEqualTo(name);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"ring.gml", "ring.graphml", "ring.json"})
  void aFileCutAnywhereIsRefused(String name) throws IOException {
    String whole = fixture(name).strip();
    assertThat(samples.read(name, whole).find("zürich").position())
        .contains(new Position(8.5, 47.4));
    for (int length = 0; length < whole.length(); length++) {
      samples.assertRefused(name, whole.substring(0, length), length > 120 ? "truncated" : "");
    }
  }

  @Test
  void aStrayByteInUtf8NamesItsLine() throws IOException {
    byte[] bytes = "from,to\nKöln,Zürich\nLyon,Nice".getBytes("UTF-8");
    bytes[bytes.length - 1] = (byte) 0xE9;
    assertThatThrownBy(() -> samples.read("a.csv", bytes))
        .hasMessageContaining("line 3: a byte is not UTF-8");
  }

  @Test
  void otherKindsOfFileAreNamed() {
    samples.assertRefused("links.csv", "PK\3\4", "save the sheet as CSV");
    samples.assertRefused("links.csv", " \n", "empty");
    samples.assertRefused("notes", "Remember the milk", "unknown format");
    samples.assertRefused("page.xml", "<html></html>", "not GraphML");
    samples.assertRefused("package.json", "{\"name\": \"x\"}", "no \"nodes\"");
    samples.assertRefused("compose.yml", "services:\n  web:\n", "no topology.nodes");
  }

  @Test
  void limitsAreStated() throws IOException {
    Path huge = samples.folder().resolve("huge.gml");
    try (RandomAccessFile file = new RandomAccessFile(huge.toFile(), "rw")) {
      file.setLength((32 << 20) + 1);
    }
    assertThatThrownBy(() -> TopologyFile.read(huge)).hasMessageContaining("limit of 32 MiB");
    samples.assertRefused("a.gr", "SECTION Graph\nNodes 9000000000\nEND\nEOF", "limit of 100000");
    samples.assertRefused("a.gr", "SECTION Graph" + "\n".repeat(1_000_001), "limit of 1000000");
    samples.assertRefused("a.csv", "from,to\na,b" + ",".repeat(20_000), "limit of 20000");
    samples.assertRefused("a.yml", "topology:\n" + "#".repeat(2 << 20), "limit of 2 MiB");
    samples.assertRefused("a.gml", "graph [ ".repeat(10_000), "limit of 50");
    samples.assertRefused("a.csv", "from,to\nx," + "y".repeat(1001), "limit of 1000");
  }
}
