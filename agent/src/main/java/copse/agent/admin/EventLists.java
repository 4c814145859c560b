package copse.agent.admin;

import copse.agent.state.EventTimes;
import copse.agent.state.HistoryFile;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.ListEventsRequest;
import copse.proto.admin.v1.ListEventsResponse;
import copse.proto.peer.v1.ListSightingsResponse;
import copse.proto.peer.v1.Sighting;
import copse.proto.peer.v1.Sightings;
import copse.proto.peer.v1.WitnessServiceGrpc;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Answers {@code ListEvents} from what every router has seen. */
final class EventLists {
  /** Several routers see each event, so this makes about a page once they are merged. */
  private static final double MOST_BYTES_HELD = 4.0 * Quota.PAGE_BYTES;

  /** Few, since the agents' own messages wait behind an answer on a slow link. */
  private static final int ASKED_AT_ONCE = 64;

  private final AgentPort agent;
  private final OtherAgents others;
  private final Executor executor;

  EventLists(AgentPort agent, OtherAgents others, Executor executor) {
    this.agent = agent;
    this.others = others;
    this.executor = executor;
    others.offer(
        new Endpoint<>(
            WitnessServiceGrpc.getListSightingsMethod(),
            (caller, call) -> {
              Page<Sightings> page = here(call);
              return CompletableFuture.completedFuture(
                  ListSightingsResponse.newBuilder()
                      .addAllNames(page.items())
                      .setNextPageToken(page.nextToken())
                      .build());
            }));
  }

  CompletableFuture<ListEventsResponse> list(Caller caller, ListEventsRequest call) {
    return new Census<>(
            new Witnesses(caller, call), agent.otherRouters(), call.getPageToken(), executor)
        .complete(here(call))
        .thenApplyAsync(found -> tell(found, call), executor);
  }

  /**
   * A name that is asked for comes whatever its times are, since this clock may be the wrong one.
   */
  private Page<Sightings> here(ListEventsRequest call) {
    Instant since = since(call);
    HistoryFile history = agent.history();
    List<String> names =
        call.getName().isEmpty()
            ? history.namesSince(since)
            : List.of(GroupId.checkName(call.getName()));
    return Page.of(
        names.stream()
            .filter(name -> name.compareTo(call.getPageToken()) > 0)
            .map(
                name ->
                    Sightings.newBuilder().setName(name).addAllSightings(history.of(name)).build())
            .iterator(),
        call.getPageSize(),
        Sightings::getName);
  }

  private ListEventsResponse tell(Census.Found<Sightings> found, ListEventsRequest call) {
    Page<Sightings> page =
        found.page().as(seen -> told(seen, since(call)), call.getPageSize(), Sightings::getName);
    return ListEventsResponse.newBuilder()
        .addAllEvents(
            page.items().stream()
                .flatMap(name -> name.getSightingsList().stream())
                .map(Sighting::getEvent)
                .sorted(Comparator.comparing(EventTimes::start))
                .toList())
        .setNextPageToken(page.nextToken())
        .addAllUnanswered(new NodeMessages(agent::nameOf).routers(found.unanswered()))
        .build();
  }

  private static Sightings told(Sightings seen, Instant since) {
    Sightings.Builder told = Sightings.newBuilder().setName(seen.getName());
    for (GroupEvent event : Narrative.of(seen.getSightingsList(), Instant.now())) {
      if (!EventTimes.end(event).isBefore(since)) {
        told.addSightingsBuilder().setEvent(event);
      }
    }
    return told.build();
  }

  private static Instant since(ListEventsRequest call) {
    return call.hasSince() ? ScheduleMessages.instant(call.getSince()) : Instant.MIN;
  }

  private final class Witnesses implements Census.Subject<Sightings> {
    private final Caller caller;
    private final ListEventsRequest call;

    Witnesses(Caller caller, ListEventsRequest call) {
      this.caller = caller;
      this.call = call;
    }

    @Override
    public CompletableFuture<Optional<Page<Sightings>>> ask(NodeId router, String token) {
      ListEventsRequest next =
          call.toBuilder().setPageToken(token).setPageSize(ASKED_AT_ONCE).build();
      return others
          .list(router, WitnessServiceGrpc.getListSightingsMethod(), caller, next)
          .thenApply(
              answer ->
                  answer.map(part -> new Page<>(part.getNamesList(), part.getNextPageToken())));
    }

    @Override
    public String key(Sightings seen) {
      return seen.getName();
    }

    @Override
    public Sightings merge(Sightings one, Sightings other) {
      return one.toBuilder().mergeFrom(other).build();
    }

    @Override
    public double share(Sightings seen) {
      return seen.getSerializedSize() / MOST_BYTES_HELD;
    }
  }
}
