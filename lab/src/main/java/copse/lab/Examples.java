package copse.lab;

import copse.topology.Topology;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;

/** The example that travels inside the jar, so that the demo needs no checkout. */
public final class Examples {
  private Examples() {}

  /** The twelve routers of examples/europe.gml. */
  public static Topology europe() throws IOException {
    Path copy = Files.createTempFile("europe", ".gml");
    try (InputStream resource = Examples.class.getResourceAsStream("europe.gml")) {
      Files.copy(Objects.requireNonNull(resource), copy, StandardCopyOption.REPLACE_EXISTING);
      return TopologyFile.read(copy);
    } finally {
      Files.delete(copy);
    }
  }
}
