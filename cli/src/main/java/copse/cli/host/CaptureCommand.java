package copse.cli.host;

import copse.agent.config.Config;
import copse.agent.config.ConfigReader;
import copse.cli.client.AgentClient;
import copse.cli.output.Exit;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.core.value.Address;
import copse.proto.admin.v1.ListRoutesRequest;
import copse.proto.admin.v1.ListRoutesResponse;
import copse.routing.RoutingSettings;
import copse.routing.Survey;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code copse topology capture}. */
@Command(
    name = "capture",
    description =
        "Write a network file, in node-link JSON, from the OSPF or IS-IS database of this router's FRR or BIRD.")
@SuppressWarnings("NullAway.Init")
public final class CaptureCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "FILE", arity = "0..1", description = "Default: standard output.")
  Path file = Path.of("-");

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description =
          "An agent's config, to find the daemon by. Default: COPSE_CONFIG, else /etc/copse/copsed.yaml if it is there.")
  @Nullable Path given;

  @Override
  public Integer call() throws IOException {
    Path usual = DoctorCommand.inherited("COPSE_CONFIG", Config.DEFAULT_FILE);
    Optional<Config> config =
        Optional.ofNullable(given)
            .or(() -> Optional.of(usual).filter(Files::exists))
            .map(ConfigReader::read);
    LinkStateDatabase database =
        Survey.capture(
            config
                .map(Config::routingSettings)
                .filter(settings -> !settings.source().equals("kernel"))
                .orElseGet(
                    () ->
                        new RoutingSettings(
                            RoutingSettings.AUTO, Optional.empty(), Address.v4(0))));
    List<LinkStateDatabase.Direction> directions = database.directions();
    if (directions.isEmpty()) {
      throw new Failure(
          "the routing daemon has no OSPF or IS-IS links; BGP and Babel keep no map of the network");
    }
    if (database.isPartial()) {
      warn(
          "the network seems to have several areas or levels, and a router knows the links of its own alone");
    }
    Map<Address, String> names =
        agentsNames(config.map(own -> own.admin().socket()).orElse(Config.DEFAULT_ADMIN_SOCKET));
    List<String> routers =
        directions.stream().map(LinkStateDatabase.Direction::from).distinct().toList();
    for (String id : routers) {
      if (database.isOverloaded(id)) {
        warn(
            "%s takes no transit traffic, so the links out of it have the cost %d"
                .formatted(name(id, database, names), LinkStateDatabase.LAST_RESORT));
      }
    }
    Stream<Json> nodes =
        routers.stream().map(id -> new Json().put("id", id).put("name", name(id, database, names)));
    Stream<Json> links =
        directions.stream()
            .map(
                link ->
                    new Json()
                        .put("source", link.from())
                        .put("target", link.to())
                        .put("cost", link.cost()));
    String text =
        "{\"directed\":true,\n\"nodes\":" + lines(nodes) + ",\n\"links\":" + lines(links) + "}\n";
    if (file.toString().equals("-")) {
      spec.commandLine().getOut().print(text);
    } else {
      Files.writeString(file, text);
    }
    return Exit.SUCCESS;
  }

  private void warn(String text) {
    spec.commandLine().getErr().println("copse: warning: " + text);
  }

  private static String name(String id, LinkStateDatabase database, Map<Address, String> agents) {
    return database.addressesOf(id).stream()
        .filter(agents::containsKey)
        .findFirst()
        .map(agents::get)
        .or(() -> database.hostnameOf(id))
        .orElse(id);
  }

  private static String lines(Stream<Json> items) {
    return items.map(Json::toString).collect(Collectors.joining(",\n  ", "[\n  ", "\n]"));
  }

  /** None, if no agent answers here. */
  private static Map<Address, String> agentsNames(Path socket) {
    Map<Address, String> names = new HashMap<>();
    Consumer<copse.proto.admin.v1.Router> note =
        router -> names.put(Address.parse(router.getAddress()), router.getName());
    try (AgentClient client = AgentClient.local(socket)) {
      note.accept(client.node().getRouter());
      ListRoutesRequest.Builder request = ListRoutesRequest.newBuilder();
      do {
        ListRoutesResponse page = client.call(agent -> agent.listRoutes(request.build()));
        page.getRoutesList().forEach(route -> note.accept(route.getDestination()));
        request.setPageToken(page.getNextPageToken());
      } while (!request.getPageToken().isEmpty());
      names.entrySet().removeIf(router -> router.getKey().toString().equals(router.getValue()));
      return names;
    } catch (Failure noAgent) {
      return Map.of();
    }
  }
}
