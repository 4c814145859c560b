package copse.cli.node;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.input.ZonedTimes;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.proto.admin.v1.DrainLinkRequest;
import copse.proto.admin.v1.DrainLinkResponse;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.UndrainLinkRequest;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code copse link}, which only holds its subcommands. */
@Command(
    name = "link",
    description = "Show this router's links, and drain one for maintenance.",
    synopsisSubcommandLabel = "COMMAND")
@SuppressWarnings("NullAway.Init")
public final class LinkCommand {
  private static final String NEIGHBOUR_HELP =
      "The router at the far end, by name or loopback address, or the interface to it.";

  /** {@code copse link list}. */
  @Command(
      name = "list",
      description = "List the links with their bandwidth, delay, tags and risks.")
  public static final class ListLinks extends AgentCommand {
    private static final int GROUPS_SHOWN = 4;

    @Option(
        names = "--at",
        paramLabel = "TIME",
        description = "Show what is promised for that moment: " + ZonedTimes.EXAMPLES + ".")
    @Nullable ZonedDateTime at;

    @Override
    protected void run(AgentClient client) {
      ListLinksRequest.Builder request = ListLinksRequest.newBuilder();
      if (at != null) {
        request.setTime(ApiValues.message(at.toInstant()));
      }
      List<LinkStatus> links =
          client.call(agent -> agent.listLinks(request.build())).getLinksList();
      if (json) {
        out().println(Json.write(links.stream().map(ListLinks::json).toList()));
      } else if (links.isEmpty()) {
        note("No links yet; 'copse neighbours' shows which agents answer.");
      } else {
        table(links).print(out());
        links.stream()
            .map(LinkStatus::getProblem)
            .filter(problem -> !problem.isEmpty())
            .forEach(problem -> out().println(Text.printable(problem)));
      }
    }

    private static TextTable table(List<LinkStatus> links) {
      TextTable table =
          new TextTable(
                  "NEIGHBOUR",
                  "INTERFACE",
                  "COST",
                  "CAPACITY",
                  "RESERVED",
                  "FREE",
                  "DELAY",
                  "TAGS",
                  "RISKS",
                  "STATE",
                  "GROUPS")
              .alignRight(2, 3, 4, 5);
      for (LinkStatus link : links) {
        table.row(
            link.getNeighbour().getName(),
            link.getInterface(),
            link.getUnrouted() ? "-" : link.getCost(),
            new Bandwidth(link.getCapacityBps()),
            new Bandwidth(link.getReservedBps()),
            new Bandwidth(link.getFreeBps()),
            delay(link),
            words(link.getTagsList()),
            words(link.getRisksList()),
            state(link),
            ApiValues.some(link.getGroupsList(), GROUPS_SHOWN));
      }
      return table;
    }

    private static String delay(LinkStatus link) {
      if (!link.hasDelayMs()) {
        return TextTable.NONE;
      }
      Delay delay = Delay.ofMillis(link.getDelayMs());
      if (!link.hasMeasuredDelayMs()) {
        return delay + " declared";
      }
      Delay measured = Delay.ofMillis(link.getMeasuredDelayMs());
      return (delay.equals(measured) ? "" : delay + " declared, ") + measured + " measured";
    }

    private static String words(List<String> words) {
      return words.isEmpty() ? TextTable.NONE : String.join(",", words);
    }

    private static String state(LinkStatus link) {
      List<String> states = new ArrayList<>();
      if (!link.getProblem().isEmpty()) {
        states.add("unusable");
      }
      if (link.getDrained()) {
        states.add("drained");
      }
      if (link.getUnrouted()) {
        states.add("unrouted");
      }
      if (link.getDamped()) {
        states.add("flapping");
      }
      if (!link.getConnected()) {
        states.add("no agent");
      }
      if (states.isEmpty()) {
        states.add("up");
      }
      if (!link.getSymmetric()) {
        states.add("asymmetric");
      }
      return String.join(", ", states);
    }

    private static Json json(LinkStatus link) {
      return new Json()
          .put("neighbour", link.getNeighbour().getName())
          .put("address", link.getNeighbour().getAddress())
          .put("interface", link.getInterface())
          .put("cost", link.getCost())
          .put("symmetric", link.getSymmetric())
          .put("capacity_bps", link.getCapacityBps())
          .put("reserved_bps", link.getReservedBps())
          .put("free_bps", link.getFreeBps())
          .put("reserved_inbound_bps", link.getReservedInboundBps())
          .put("delay_ms", Optional.of(link.getDelayMs()).filter(any -> link.hasDelayMs()))
          .put(
              "measured_delay_ms",
              Optional.of(link.getMeasuredDelayMs()).filter(any -> link.hasMeasuredDelayMs()))
          .put("tags", link.getTagsList())
          .put("risks", link.getRisksList())
          .put("connected", link.getConnected())
          .put("drained", link.getDrained())
          .put("damped", link.getDamped())
          .put("unrouted", link.getUnrouted())
          .put("problem", Optional.of(link.getProblem()).filter(problem -> !problem.isEmpty()))
          .put("groups", link.getGroupsList());
    }
  }

  /** {@code copse link drain}. */
  @Command(
      name = "drain",
      description = "Move all groups off a link, and admit no more. Exits 1 if some must stay.")
  public static final class Drain extends AgentCommand {
    private static final int GROUPS_SHOWN = 20;

    @Parameters(paramLabel = "NEIGHBOUR", description = NEIGHBOUR_HELP)
    String neighbour;

    @Override
    protected void run(AgentClient client) {
      DrainLinkRequest request = DrainLinkRequest.newBuilder().setNeighbour(neighbour).build();
      DrainLinkResponse done = client.call(agent -> agent.drainLink(request));
      String far = done.getNeighbour().getName();
      List<String> remaining = done.getRemainingGroupsList();
      if (json) {
        out().println(outcome(far, true).put("remaining_groups", remaining));
      } else if (remaining.isEmpty()) {
        out().println("The link to " + Text.printable(far) + " is drained; no group uses it.");
      }
      if (!remaining.isEmpty()) {
        throw new Failure(
            "the link to "
                + far
                + " takes no new groups, but "
                + Text.count(remaining.size(), "group")
                + " could not be moved off it: "
                + ApiValues.some(remaining, GROUPS_SHOWN)
                + "\n'copse group show NAME' says why.");
      }
    }
  }

  /** {@code copse link undrain}. */
  @Command(name = "undrain", description = "Open a drained link again.")
  public static final class Undrain extends AgentCommand {
    @Parameters(paramLabel = "NEIGHBOUR", description = NEIGHBOUR_HELP)
    String neighbour;

    @Override
    protected void run(AgentClient client) {
      UndrainLinkRequest request = UndrainLinkRequest.newBuilder().setNeighbour(neighbour).build();
      String far = client.call(agent -> agent.undrainLink(request)).getNeighbour().getName();
      out()
          .println(
              json
                  ? outcome(far, false)
                  : "The link to "
                      + Text.printable(far)
                      + " is open. 'copse group reoptimize NAME' lets a group move back.");
    }
  }

  private static Json outcome(String neighbour, boolean drained) {
    return new Json().put("neighbour", neighbour).put("drained", drained);
  }
}
