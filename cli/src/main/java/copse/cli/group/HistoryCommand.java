package copse.cli.group;

import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.SetMultimap;
import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.input.OptionValues;
import copse.cli.input.ZonedTimes;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.ListEventsRequest;
import copse.proto.admin.v1.ListEventsResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code copse group history}. */
@Command(
    name = "history",
    description = "List what has happened to a group: its changes, moves, failovers and losses.")
public final class HistoryCommand extends AgentCommand {
  @Parameters(
      paramLabel = "NAME",
      arity = "0..1",
      description = "The group, which may have ended. Without it, all groups of the network.")
  String name = "";

  @Option(
      names = "--since",
      paramLabel = "TIME",
      order = 1,
      description = "Only the last 12h or 7d, say, or from a time: " + ZonedTimes.EXAMPLES + ".")
  @Nullable String since;

  @Override
  protected void run(AgentClient client) {
    ListEventsRequest.Builder request = ListEventsRequest.newBuilder().setName(name);
    if (since != null) {
      request.setSince(ApiValues.message(time(since)));
    }
    List<GroupEvent> events = new ArrayList<>();
    Set<String> silent = new LinkedHashSet<>();
    do {
      ListEventsResponse page = client.call(agent -> agent.listEvents(request.build()));
      events.addAll(page.getEventsList());
      silent.addAll(ApiValues.names(page.getUnansweredList()));
      request.setPageToken(page.getNextPageToken());
    } while (!request.getPageToken().isEmpty());
    events.sort(Comparator.comparing(event -> ApiValues.instant(event.getTime())));

    String silence = "no answer from " + String.join(", ", silent);
    if (events.isEmpty() && since == null && !name.isEmpty()) {
      throw new Failure(
          "no router remembers a group named '"
              + name
              + "'"
              + (silent.isEmpty() ? "" : ", but there was " + silence));
    }
    if (json) {
      out()
          .println(
              new Json()
                  .put("events", events.stream().map(HistoryCommand::json).toList())
                  .put("unanswered", List.copyOf(silent)));
    } else if (events.isEmpty()) {
      note("Nothing has happened" + (since == null ? "." : " in that time."));
    } else {
      print(events);
    }
    if (!silent.isEmpty()) {
      note("There was " + silence + ", so what no other router saw is missing.");
    }
  }

  private static Instant time(String text) {
    try {
      return text.matches("\\s*\\d{4}-.*")
          ? ZonedTimes.parse(text).toInstant()
          : Instant.now().minus(OptionValues.duration(text));
    } catch (IllegalArgumentException wrong) {
      throw new IllegalArgumentException("--since: " + wrong.getMessage(), wrong);
    }
  }

  /** Groups that had the same name are numbered, in the order of their first events. */
  private void print(List<GroupEvent> events) {
    SetMultimap<String, String> lives = LinkedHashMultimap.create();
    events.forEach(event -> lives.put(event.getGroup(), event.getGroupId()));
    for (GroupEvent event : events) {
      List<String> namesakes = List.copyOf(lives.get(event.getGroup()));
      String number =
          namesakes.size() > 1 ? " (" + (namesakes.indexOf(event.getGroupId()) + 1) + ")" : "";
      Instant start = ApiValues.instant(event.getTime());
      String end =
          ApiValues.optional(event.getEndTime())
              .map(
                  time ->
                      ", until "
                          + WatchCommand.TIME.format(time)
                          + " ("
                          + Text.duration(Duration.between(start, time))
                          + ")")
              .orElse("");
      out()
          .println(
              WatchCommand.TIME.format(start)
                  + "  "
                  + Text.printable(event.getGroup() + number + "  " + event.getMessage())
                  + end);
    }
  }

  /** Every key is always there, and is null or empty where it does not apply. */
  public static Json json(GroupEvent event) {
    Optional<GroupEvent> change = Optional.of(event).filter(any -> !event.hasEndTime());
    return new Json()
        .put("id", event.getId())
        .put("group", event.getGroup())
        .put("group_id", event.getGroupId())
        .put("kind", event.getKind().name().replace("KIND_", "").toLowerCase(Locale.ROOT))
        .put("time", WatchCommand.TIME.format(ApiValues.instant(event.getTime())))
        .put("end_time", ApiValues.optional(event.getEndTime()).map(WatchCommand.TIME::format))
        .put("message", event.getMessage())
        .put("by", ApiValues.optional(event.getBy()))
        .put(
            "changes",
            event.getChangesList().stream()
                .map(
                    each ->
                        new Json()
                            .put("setting", each.getSetting())
                            .put("before", ApiValues.optional(each.getBefore()))
                            .put("after", each.getAfter()))
                .toList())
        .put("removed_links", links(event.getRemovedLinksList()))
        .put("added_links", links(event.getAddedLinksList()))
        .put("reason", ApiValues.optional(event.getCause().getReason()))
        .put("cause", ApiValues.optional(event.getCause().getMessage()))
        .put("router", ApiValues.optional(event.getRouter().getName()))
        .put("neighbour", ApiValues.optional(event.getNeighbour().getName()))
        .put("packets", Optional.of(event.getPackets()).filter(count -> count > 0))
        .put("bytes", Optional.of(event.getBytes()).filter(count -> count > 0))
        .put("state", change.map(any -> ApiValues.word(event.getState())))
        .put("at_risk", change.map(GroupEvent::getAtRisk))
        .put("bypassed", change.map(GroupEvent::getBypassed));
  }

  private static List<List<String>> links(List<GroupEvent.Link> links) {
    return links.stream()
        .map(link -> List.of(link.getA().getName(), link.getB().getName()))
        .toList();
  }
}
