package copse.it.fuzz;

import copse.topology.Topology;
import copse.topology.format.BadFileException;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Network files of every format. */
final class NetworkFiles {
  private static final Path SAMPLES =
      Path.of("../topology/src/test/resources/copse/topology/format");
  private static final List<String> NAMES =
      List.of("ring.clab.yml", "ring.csv", "ring.gml", "ring.graphml", "ring.json", "star.stp");

  private NetworkFiles() {}

  static List<byte[]> seeds() throws IOException {
    List<byte[]> seeds = new ArrayList<>();
    for (String name : NAMES) {
      seeds.add(Scratch.tagged(seeds.size(), Files.readAllBytes(SAMPLES.resolve(name))));
    }
    return seeds;
  }

  static void read(byte[] input) throws IOException {
    Path file = Scratch.DIRECTORY.resolve(NAMES.get(Scratch.tag(input, NAMES.size())));
    Files.write(file, Scratch.rest(input));
    Topology topology;
    try {
      topology = TopologyFile.read(file);
    } catch (BadFileException refused) {
      return;
    }
    if (topology.parts().stream().mapToInt(List::size).sum() != topology.routers().size()) {
      throw new AssertionError("the parts do not add up to the routers");
    }
  }
}
