package copse.cli.plan;

import copse.cli.output.Text;
import copse.simulator.compare.Planner;
import copse.topology.Topology;
import copse.topology.Weight;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Optional;

/** Opens network files for a user, who is told what the reader assumed. */
public final class Networks {
  static final String FORMATS =
      "GML, GraphML, node-link JSON, SteinLib, PACE, containerlab YAML, DOT, NetBox's cables or a CSV link list; - is standard input.";

  private Networks() {}

  public static Topology read(Path file, PrintWriter err) throws IOException {
    Topology topology = TopologyFile.read(file);
    topology.warnings().forEach(warning -> warn(file, warning, err));
    return topology;
  }

  /** A planner by the weight that was asked for, or else the file's own. */
  static Planner planner(Path file, Optional<Weight> weight, PrintWriter err) throws IOException {
    Topology topology = read(file, err);
    Planner planner = new Planner(topology, weight.orElseGet(topology::defaultWeight));
    planner.costs().warnings().forEach(warning -> warn(file, warning, err));
    return planner;
  }

  public static void warn(Path file, String warning, PrintWriter err) {
    err.println(Text.printable("copse: warning: " + file + ": " + warning));
  }
}
