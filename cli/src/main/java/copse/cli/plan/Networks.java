package copse.cli.plan;

import copse.cli.output.Text;
import copse.topology.Topology;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;

/** Opens network files for a user, who is told what the reader assumed. */
public final class Networks {
  static final String FORMATS =
      "GML, GraphML, node-link JSON, SteinLib, PACE, containerlab YAML or a CSV link list.";

  private Networks() {}

  public static Topology read(Path file, PrintWriter err) throws IOException {
    Topology topology = TopologyFile.read(file);
    topology.warnings().forEach(warning -> warn(file, warning, err));
    return topology;
  }

  static void warn(Path file, String warning, PrintWriter err) {
    err.println(Text.printable("copse: warning: " + file + ": " + warning));
  }
}
