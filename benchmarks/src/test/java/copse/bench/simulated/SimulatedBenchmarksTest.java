package copse.bench.simulated;

import static org.assertj.core.api.Assertions.assertThat;

import copse.bench.main.Bench;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the benchmarks on a triangle, where the right figures are known. */
class SimulatedBenchmarksTest {
  private static final String TRIANGLE =
      """
      {"nodes": [{"id": "a", "pos": [0, 0]}, {"id": "b", "pos": [9, 0]}, {"id": "c", "pos": [4, 8]}],
       "links": [{"source": "a", "target": "b", "dist": 1000},
                 {"source": "b", "target": "c", "dist": 1000},
                 {"source": "a", "target": "c", "dist": 1000}]}
      """;

  @TempDir private Path data;

  @BeforeEach
  void writeData() throws IOException {
    Files.writeString(
        Files.createDirectory(data.resolve("awkward")).resolve("world.json"), TRIANGLE);
    Files.writeString(
        data.resolve("cases.jsonl"),
        "{'set':'tiny','topology':'awkward/world.json','weight':'hops','members':['a','b','c'],'alpha':2,'optimum':2}"
            .replace('\'', '"'));
  }

  private String bench(String call) {
    StringWriter out = new StringWriter();
    Stream<String> folders = Stream.of("--data=" + data, "--plots=" + data);
    Bench.run(
        new PrintWriter(out),
        new PrintWriter(out),
        Stream.concat(Stream.of(call.split(" ")), folders).toArray(String[]::new));
    return out.toString().replaceAll(" +", " ");
  }

  @Test
  void qualityIsCostOverOptimum() {
    assertThat(bench("quality --cases=" + data.resolve("cases.jsonl")))
        .contains("lean 1.0000 1.00 100% 2.000 1.333", "path per pair 1.5000 1.50 0% 1.000");
    assertThat(data.resolve("quality.svg")).content().contains("tiny (1)", "<polyline");
  }

  @Test
  void theBoundIsTheoremThrees() {
    assertThat(bench("messages --network=awkward/world.json")).contains("\n 2 1.0 2 ");
  }

  @Test
  void noLinkTakesMoreGroupsThanFit() {
    assertThat(
            bench(
                "admission --network=awkward/world.json --members=3 --groups-per-link=2 --offers=5 --runs=1"))
        .contains("path per pair 2.0 2 2 2.0", "shortest-path tree 2.0 2 2 2.0")
        .containsPattern("allow-detour [23].0 [23] [23] [23].0");
  }

  @Test
  void aRoundTripIsLightsTimeInFibre() {
    assertThat(bench("scale --routers=2,3,9 --members=2 --groups=1"))
        .contains("\n 2 2 1 10 ", "\n 3 2 1 10 ", "\n 9 2 ");
  }

  @Test
  void repairsOverlapWhereCreatesWaitForEachOther() {
    assertThat(
            bench("storm --network=awkward/world.json --members=2 --groups=50 --link-micros=5000"))
        .containsPattern("50 groups, 5,000 µs a link ms \\S+ \\S+ 0\\.[0-4]");
  }

  @Test
  void missingDataIsNamed() {
    assertThat(bench("messages")).contains("Kdl.gml is missing");
  }
}
