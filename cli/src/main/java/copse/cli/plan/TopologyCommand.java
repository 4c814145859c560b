package copse.cli.plan;

import copse.cli.host.CaptureCommand;
import copse.cli.output.Exit;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.topology.Costs;
import copse.topology.ListedLink;
import copse.topology.Router;
import copse.topology.Topology;
import copse.topology.Weight;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code copse topology}. */
@Command(
    name = "topology",
    description = "Read a network file, or make one.",
    subcommands = {TopologyCommand.Show.class, CaptureCommand.class})
public final class TopologyCommand {
  /** {@code copse topology show}. */
  @Command(name = "show", description = "Count a file's nodes, links and connected parts.")
  @SuppressWarnings("NullAway.Init")
  static final class Show implements Callable<Integer> {
    @Spec private CommandSpec spec;

    @Parameters(paramLabel = "FILE", description = Networks.FORMATS)
    private Path file;

    @Option(names = "--list", description = "List every node and link too.")
    private boolean list;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    private record Row(ListedLink listed, Optional<Long> cost) {}

    @Override
    public Integer call() throws IOException {
      Topology topology = Networks.read(file, spec.commandLine().getErr());
      PrintWriter out = spec.commandLine().getOut();
      if (json) {
        out.println(json(topology));
      } else {
        summary(topology).print(out);
        if (list) {
          printLists(topology, out);
        }
      }
      return Exit.SUCCESS;
    }

    private Json json(Topology topology) {
      Json counts =
          new Json()
              .put("nodes", topology.routers().size())
              .put("links", topology.edges(Weight.HOPS).size())
              .put("parts", topology.parts().size());
      if (list) {

        counts
            .put("node_list", topology.routers().stream().map(Show::json).toList())
            .put("link_list", links(topology).stream().map(Show::json).toList());
      }
      return counts;
    }

    private static Json json(Router router) {
      return new Json()
          .put("id", router.id())
          .put("label", router.label())
          .put("position", router.position().map(at -> List.of(at.x(), at.y())));
    }

    private static Json json(Row link) {
      return new Json()
          .put("a", link.listed().a().id())
          .put("b", link.listed().b().id())
          .put("cost", link.cost())
          .put("capacity", link.listed().attribute("capacity"));
    }

    /** The links, without their costs if the file's cannot be used: the list helps to mend it. */
    private List<Row> links(Topology topology) {
      try {
        Costs costs = topology.costs(topology.defaultWeight());
        costs
            .warnings()
            .forEach(warning -> Networks.warn(file, warning, spec.commandLine().getErr()));
        return costs.edges().stream()
            .map(edge -> new Row(edge.listed(), Optional.of(edge.cost())))
            .toList();
      } catch (IllegalArgumentException unusable) {
        Networks.warn(
            file, "costs are left out: " + unusable.getMessage(), spec.commandLine().getErr());
        return topology.edges(Weight.HOPS).stream()
            .map(edge -> new Row(edge.listed(), Optional.empty()))
            .toList();
      }
    }

    private static TextTable summary(Topology topology) {
      int nodes = topology.routers().size();
      long placed = topology.routers().stream().filter(r -> r.position().isPresent()).count();
      int links = topology.edges(Weight.HOPS).size();
      int parallel = topology.listedLinks().size() - links;
      List<List<Router>> parts = topology.parts();
      int largest = parts.stream().mapToInt(List::size).max().orElseThrow();
      Weight usual = topology.defaultWeight();
      Stream<String> otherWeights =
          topology.weights().stream().filter(w -> !w.equals(usual)).map(Weight::name);
      TextTable table =
          new TextTable()
              .row("Network", topology.name())
              .row("Nodes", nodes + (placed == 0 ? "" : " (" + placed + " with coordinates)"))
              .row(
                  "Links",
                  links
                      + (parallel == 0 ? "" : " (and " + parallel + " in parallel or in reverse)"))
              .row(
                  "Parts",
                  parts.size()
                      + (largest == nodes
                          ? ""
                          : " (the largest has " + Text.count(largest, "node") + ")"))
              .row(
                  "Weights",
                  Stream.concat(Stream.of(usual + " (default)"), otherWeights)
                      .collect(Collectors.joining(", ")));
      List<String> members = topology.defaultMembers().stream().map(Router::id).toList();
      return members.isEmpty() ? table : table.row("Terminals", String.join(", ", members));
    }

    private void printLists(Topology topology, PrintWriter out) {
      TextTable nodes = new TextTable("ID", "LABEL", "PART");
      List<List<Router>> parts = topology.parts();
      for (int part = 0; part < parts.size(); part++) {
        for (Router router : parts.get(part)) {
          nodes.row(router.id(), router.label(), part + 1);
        }
      }
      TextTable links = new TextTable("FROM", "TO", "COST", "CAPACITY").alignRight(2);
      for (Row link : links(topology)) {
        ListedLink listed = link.listed();
        links.row(
            listed.a().describe(),
            listed.b().describe(),
            link.cost().map(Object::toString).orElse(TextTable.NONE),
            listed.attribute("capacity").orElse(""));
      }
      out.print("\n" + nodes + "\n" + links);
    }
  }
}
