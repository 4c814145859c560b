package copse.agent.admin;

import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Slot;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Answers {@code ListGroups}, for this router or for the whole network. */
final class GroupLists {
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
    if (!call.getAll()) {
      return here(call);
    }
    Census<GroupSummary> census =
        new Census<>(
            new Summaries(caller, call), agent.otherRouters(), call.getPageToken(), executor);
    return here(call)
        .thenCompose(own -> census.complete(seenBy(agent.self(), own)))
        .thenApply(
            found ->
                response(found.page().as(same -> same, call.getPageSize(), GroupLists::key))
                    .addAllUnanswered(nodes.routers(found.unanswered()))
                    .build());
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
          return response(
                  Page.of(
                      byKey.tailMap(call.getPageToken(), false).values().stream()
                          .map(
                              view ->
                                  call.hasFrom()
                                      ? groups.summary(view, slotAfter(view, from))
                                      : groups.summary(view))
                          .iterator(),
                      call.getPageSize(),
                      GroupLists::key))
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

  private static ListGroupsResponse.Builder response(Page<GroupSummary> page) {
    return ListGroupsResponse.newBuilder()
        .addAllGroups(page.items())
        .setNextPageToken(page.nextToken());
  }

  /** A space comes before every character of a name, so keys are in order of name. */
  private static String key(GroupSummary group) {
    return group.getName() + " " + group.getId();
  }

  private static String key(GroupId group) {
    return group.name() + " " + group.tag();
  }

  private static Page<GroupSummary> seenBy(NodeId router, ListGroupsResponse part) {
    return new Page<>(
        part.getGroupsList().stream()
            .map(group -> group.toBuilder().setVia(router.toString()).build())
            .toList(),
        part.getNextPageToken());
  }

  private final class Summaries implements Census.Subject<GroupSummary> {
    private final Caller caller;
    private final ListGroupsRequest call;

    Summaries(Caller caller, ListGroupsRequest call) {
      this.caller = caller;
      this.call = call;
    }

    @Override
    public CompletableFuture<Optional<Page<GroupSummary>>> ask(NodeId router, String token) {
      ListGroupsRequest next =
          call.toBuilder().setPageToken(token).setPageSize(ASKED_AT_ONCE).build();
      return others
          .list(router, AdminServiceGrpc.getListGroupsMethod(), caller, next)
          .thenApply(answer -> answer.map(part -> seenBy(router, part)));
    }

    @Override
    public String key(GroupSummary group) {
      return GroupLists.key(group);
    }

    @Override
    public GroupSummary merge(GroupSummary one, GroupSummary other) {
      return BEST_VIEW.compare(one, other) <= 0 ? one : other;
    }

    @Override
    public double share(GroupSummary group) {
      return 1.0 / MOST_HELD;
    }
  }
}
