package copse.agent.admin;

import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Slot;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Answers {@code ListGroups}, for this router or for the whole network. */
final class GroupLists {
  /** Routers that have not told all by then count as not answering. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  /** About what a page has room for, and so the most that a list of the network holds at once. */
  private static final int MOST_HELD = 2048;

  /** Few, since the agents' own messages wait behind an answer on a slow link. */
  private static final int ASKED_AT_ONCE = 128;

  /** A member's, and the same member's whichever router asks. */
  private static final Comparator<GroupSummary> BEST_VIEW =
      Comparator.comparing(GroupSummary::getRole).thenComparing(GroupSummary::getVia);

  private final AgentPort agent;
  private final OtherAgents others;
  private final Executor executor;
  private final GroupMessages groups;
  private final NodeMessages nodes;

  GroupLists(AgentPort agent, OtherAgents others, Executor executor) {
    this.agent = agent;
    this.others = others;
    this.executor = executor;
    groups = new GroupMessages(agent::nameOf);
    nodes = new NodeMessages(agent::nameOf);
    others.offer(
        new Endpoint<>(AdminServiceGrpc.getListGroupsMethod(), (caller, call) -> here(call)));
  }

  CompletableFuture<ListGroupsResponse> list(Caller caller, ListGroupsRequest call) {
    return call.getAll() ? here(call).thenCompose(new Survey(caller, call)::complete) : here(call);
  }

  private CompletableFuture<ListGroupsResponse> here(ListGroupsRequest call) {
    Instant from = call.hasFrom() ? ScheduleMessages.instant(call.getFrom()) : Instant.now();
    Instant until = call.hasUntil() ? ScheduleMessages.instant(call.getUntil()) : Instant.MAX;
    Requests.require(
        from.isBefore(until),
        "the end of the span must be after its start, which is now unless it is given");
    boolean hasSpan = call.hasFrom() || call.hasUntil();
    CompletableFuture<List<GroupView>> known =
        call.getName().isEmpty()
            ? agent.groups()
            : agent
                .group(GroupId.checkName(call.getName()))
                .thenApply(one -> one.stream().toList());
    return known.thenApplyAsync(
        all -> {
          NavigableMap<String, GroupView> byKey = new TreeMap<>();
          all.stream()
              .filter(view -> !hasSpan || holdsLinks(view, from, until))
              .forEach(view -> byKey.put(key(view.version().id()), view));
          return page(
                  byKey.tailMap(call.getPageToken(), false).values().stream()
                      .map(
                          view ->
                              call.hasFrom()
                                  ? groups.summary(view, slotAfter(view, from))
                                  : groups.summary(view))
                      .iterator(),
                  call)
              .build();
        },
        executor);
  }

  private static Optional<Slot> slotAfter(GroupView group, Instant time) {
    return group.version().spec().schedule().flatMap(schedule -> schedule.slotAfter(time));
  }

  private static boolean holdsLinks(GroupView group, Instant from, Instant until) {
    return group.version().spec().schedule().isPresent()
        ? slotAfter(group, from).filter(slot -> slot.start().isBefore(until)).isPresent()
        : group.born().isBefore(until) && group.expiry().map(from::isBefore).orElse(true);
  }

  private static ListGroupsResponse.Builder page(
      Iterator<GroupSummary> rest, ListGroupsRequest call) {
    Page<GroupSummary> page = Page.of(rest, call.getPageSize(), GroupLists::key);
    return ListGroupsResponse.newBuilder()
        .addAllGroups(page.items())
        .setNextPageToken(page.nextToken());
  }

  /** A space comes before every character of a name, so keys are in order of name. */
  private static String key(GroupSummary group) {
    return group.getName() + " " + group.getId();
  }

  private static String key(GroupId group) {
    return group.name() + " " + GroupMessages.id(group);
  }

  /** One page of the network's groups: the first of all that the routers list after the token. */
  private final class Survey {
    private final Caller caller;
    private final ListGroupsRequest call;
    private final NavigableMap<String, GroupSummary> merged = new TreeMap<>();
    private final SortedSet<NodeId> unanswered = new TreeSet<>(agent.otherRouters());
    private final Queue<NodeId> unasked = new ConcurrentLinkedQueue<>(unanswered);
    private final long startNanos = System.nanoTime();

    /** The last key of this page, once it is known that more follow. */
    private Optional<String> last = Optional.empty();

    Survey(Caller caller, ListGroupsRequest call) {
      this.caller = caller;
      this.call = call;
    }

    CompletableFuture<ListGroupsResponse> complete(ListGroupsResponse own) {
      last = Optional.of(own.getNextPageToken()).filter(token -> !token.isEmpty());
      merge(agent.self(), own);
      return CompletableFuture.allOf(
              Stream.generate(this::askNextRouter)
                  .limit(Pacer.PLACES)
                  .toArray(CompletableFuture<?>[]::new))
          .thenApply(done -> result());
    }

    private CompletableFuture<@Nullable Void> askNextRouter() {
      NodeId router = unasked.poll();
      return router == null
          ? CompletableFuture.completedFuture(null)
          : ask(router, call.getPageToken());
    }

    private CompletableFuture<@Nullable Void> ask(NodeId router, String token) {
      if (System.nanoTime() - startNanos > PATIENCE.toNanos()) {
        return CompletableFuture.completedFuture(null);
      }
      return others
          .list(
              router,
              caller,
              call.toBuilder().setPageToken(token).setPageSize(ASKED_AT_ONCE).build())
          .thenComposeAsync(
              part ->
                  part.isPresent() && merge(router, part.get())
                      ? ask(router, part.get().getNextPageToken())
                      : askNextRouter(),
              executor);
    }

    /** Returns whether the router has more for this page. */
    private synchronized boolean merge(NodeId router, ListGroupsResponse part) {
      for (GroupSummary group : part.getGroupsList()) {
        merged.merge(
            key(group),
            group.toBuilder().setVia(router.toString()).build(),
            BinaryOperator.minBy(BEST_VIEW));
      }
      last.ifPresent(key -> merged.tailMap(key, false).clear());
      while (merged.size() > MOST_HELD) {
        merged.pollLastEntry();
        last = Optional.of(merged.lastKey());
      }
      String token = part.getNextPageToken();
      boolean hasMore = !token.isEmpty() && last.map(key -> token.compareTo(key) < 0).orElse(true);
      if (!hasMore) {
        unanswered.remove(router);
      }
      return hasMore;
    }

    private synchronized ListGroupsResponse result() {
      ListGroupsResponse.Builder page = page(merged.values().iterator(), call);
      if (page.getNextPageToken().isEmpty()) {
        last.ifPresent(page::setNextPageToken);
      }
      return page.addAllUnanswered(nodes.routers(List.copyOf(unanswered))).build();
    }
  }
}
