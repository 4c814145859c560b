package copse.cli.web;

import com.google.common.collect.EvictingQueue;
import com.google.common.collect.Lists;
import com.google.common.collect.Queues;
import copse.cli.client.ApiValues;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.ListEventsRequest;
import copse.proto.admin.v1.ListEventsResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The groups' history as the agents keep it, and what this server saw of links and agents. Safe on
 * any thread.
 */
final class EventLog {
  private static final int KEPT = 200;
  private static final Duration LOOKING_BACK = Duration.ofDays(1);

  /** Routers record an event a little after its time, and by their own clocks. */
  private static final Duration OVERLAP = Duration.ofSeconds(30);

  private static final Comparator<GroupEvent> BY_TIME =
      Comparator.comparing(event -> ApiValues.instant(event.getTime()));

  private final Queue<GroupEvent> own = Queues.synchronizedQueue(EvictingQueue.create(KEPT));
  private final Map<String, GroupEvent> recent = new LinkedHashMap<>();
  private Instant since = Instant.now().minus(LOOKING_BACK);

  void tell(String text) {
    own.add(
        GroupEvent.newBuilder().setTime(ApiValues.message(Instant.now())).setMessage(text).build());
  }

  /** Of one group, or of all that have had the name if the id is empty. */
  static Json ofGroup(String name, String id, List<Feed> agents) {
    List<GroupEvent> events = new ArrayList<>();
    Optional<String> gap =
        fetch(ListEventsRequest.newBuilder().setName(name), agents, events::add).gap();
    return json(
        events.stream().filter(event -> id.isEmpty() || event.getGroupId().equals(id)), gap);
  }

  /** Asks only for what is new, since every router has to answer. */
  synchronized Json ofNetwork(List<Feed> agents) {
    Instant start = Instant.now();
    Outcome outcome =
        fetch(
            ListEventsRequest.newBuilder().setSince(ApiValues.message(since)),
            agents,
            event -> recent.put(event.getId(), event));
    since = outcome.isAnswered ? start.minus(OVERLAP) : since;
    recent.values().stream()
        .sorted(BY_TIME)
        .limit(Math.max(0, recent.size() - KEPT))
        .toList()
        .forEach(old -> recent.remove(old.getId()));
    return json(Stream.concat(List.copyOf(own).stream(), recent.values().stream()), outcome.gap);
  }

  /** {@code gap} says why events may be missing. */
  private record Outcome(boolean isAnswered, Optional<String> gap) {}

  /** Any agent will do, but one of an earlier release has no history. */
  private static Outcome fetch(
      ListEventsRequest.Builder request, List<Feed> agents, Consumer<GroupEvent> take) {
    String failure = "no agent answers";
    for (Feed feed : agents) {
      try {
        Set<String> silent = new TreeSet<>();
        request.clearPageToken();
        do {
          ListEventsResponse page = feed.ask(agent -> agent.listEvents(request.build()));
          page.getEventsList().forEach(take);
          silent.addAll(ApiValues.names(page.getUnansweredList()));
          request.setPageToken(page.getNextPageToken());
        } while (!request.getPageToken().isEmpty());
        return new Outcome(
            true,
            ApiValues.optional(String.join(", ", silent))
                .map(names -> "No answer from " + names + ", so events may be missing."));
      } catch (Failure failed) {
        failure = String.valueOf(failed.getMessage());
      }
    }
    return new Outcome(false, Optional.of("The groups' history may be out of date: " + failure));
  }

  /** The latest first. Events of one moment keep the order that the agents gave them. */
  private static Json json(Stream<GroupEvent> events, Optional<String> gap) {
    return new Json()
        .put("error", gap)
        .put(
            "events",
            Lists.reverse(events.sorted(BY_TIME).toList()).stream()
                .limit(KEPT)
                .map(
                    event ->
                        new Json()
                            .put("time", ApiValues.instant(event.getTime()).toEpochMilli())
                            .put("name", event.getGroup())
                            .put("id", event.getGroupId())
                            .put("text", event.getMessage()))
                .toList());
  }
}
