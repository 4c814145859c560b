package copse.agent.admin;

import copse.core.value.NodeId;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import copse.proto.admin.v1.Router;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * Has a call about a group carried out where the group is known, which may be at another router.
 */
final class GroupFinder {
  private static final int MOST_NAMED = 8;

  /** A refusal travels in a trailer, and clients take only 8 KiB of those. */
  private static final int MOST_LISTED = 32;

  /**
   * Where a call goes.
   *
   * @param unanswered the routers that may know another group of the name
   * @param notFound what to say if the router does not know the group
   */
  private record Place(NodeId router, List<Router> unanswered, String notFound) {}

  private final AgentPort agent;
  private final OtherAgents others;
  private final GroupLists lists;

  GroupFinder(AgentPort agent, OtherAgents others, GroupLists lists) {
    this.agent = agent;
    this.others = others;
    this.lists = lists;
  }

  /**
   * Makes a call work for any group of the network, if the caller may touch it.
   *
   * @param via the router that a request names to carry it out, or empty
   */
  <Q, A> Endpoint<Q, A> anywhere(
      Endpoint<Q, A> here, Function<Q, String> name, Function<Q, String> via) {
    return anywhere(here, name, via, (answer, unanswered) -> answer);
  }

  /** The same, for an answer that tells which routers were asked for the group in vain. */
  <Q, A> Endpoint<Q, A> anywhere(
      Endpoint<Q, A> here,
      Function<Q, String> name,
      Function<Q, String> via,
      BiFunction<A, List<Router>, A> telling) {
    others.offer(here.onlyWithRightsTo(name));
    return new Endpoint<>(
            here.method(),
            (caller, request) ->
                find(caller, name.apply(request), via.apply(request))
                    .thenCompose(
                        place ->
                            carryOut(place, here, caller, request)
                                .thenApply(answer -> telling.apply(answer, place.unanswered))))
        .onlyWithRightsTo(name);
  }

  private <Q, A> CompletableFuture<A> carryOut(
      Place place, Endpoint<Q, A> here, Caller caller, Q request) {
    CompletableFuture<A> answer =
        place.router.equals(agent.self())
            ? here.call(caller, request)
            : others.call(place.router, here.method(), caller, request);
    return answer.exceptionally(
        thrown -> {
          Denial denial = Denial.after(thrown);
          throw denial.reason().equals("not_found")
              ? Denial.of(
                  denial.info().toBuilder()
                      .setMessage(place.notFound)
                      .addAllUnanswered(place.unanswered.stream().limit(MOST_LISTED).toList())
                      .build())
              : denial;
        });
  }

  private CompletableFuture<Place> find(Caller caller, String name, String via) {
    ListGroupsRequest namesakes = ListGroupsRequest.newBuilder().setName(name).setAll(true).build();
    if (!via.isEmpty()) {
      return new RouterLookup(agent)
          .routers(List.of(via))
          .thenCompose(named -> ifAlive(named.get(0), caller, namesakes))
          .thenApply(router -> at(router, name, List.of()));
    }
    return agent
        .group(name)
        .thenCompose(
            known ->
                known.isPresent()
                    ? CompletableFuture.completedFuture(at(agent.self(), name, List.of()))
                    : lists.list(caller, namesakes).thenApply(found -> choose(name, found)));
  }

  /**
   * A change is awaited for minutes, so a quick question finds out first whether anyone is there.
   */
  private CompletableFuture<NodeId> ifAlive(
      NodeId router, Caller caller, ListGroupsRequest question) {
    if (router.equals(agent.self())) {
      return CompletableFuture.completedFuture(router);
    }
    return others
        .list(router, AdminServiceGrpc.getListGroupsMethod(), caller, question)
        .thenApply(
            answer -> {
              if (answer.isEmpty()) {
                throw Denial.of(
                    Status.UNAVAILABLE,
                    "unanswered",
                    agent.nameOf(router)
                        + " did not answer; its agent is stopped, out of reach or too old");
              }
              return router;
            });
  }

  /**
   * If nobody knows the group the call is still tried here, so that a mistake in it is told first.
   */
  private Place choose(String name, ListGroupsResponse found) {
    List<NodeId> routers =
        found.getGroupsList().stream().map(group -> NodeId.parse(group.getVia())).toList();
    List<Router> unanswered = found.getUnansweredList();
    if (routers.size() > 1) {
      throw Denial.of(
          Status.FAILED_PRECONDITION,
          "ambiguous_group",
          "%d unrelated groups are named '%s'; choose one with --via and one of %s"
              .formatted(routers.size(), name, some(routers.stream().map(agent::nameOf).toList())));
    }
    if (routers.size() == 1) {
      return at(routers.get(0), name, unanswered);
    }
    String where =
        unanswered.isEmpty()
            ? "on any router"
            : "on the routers that answered, but %s did not"
                .formatted(some(unanswered.stream().map(Router::getName).toList()));
    return new Place(agent.self(), unanswered, "no group named '" + name + "' is known " + where);
  }

  private Place at(NodeId router, String name, List<Router> unanswered) {
    return new Place(
        router, unanswered, "no group named '" + name + "' is known on " + agent.nameOf(router));
  }

  private static String some(List<String> names) {
    int shown = Math.min(names.size(), MOST_NAMED);
    return String.join(", ", names.subList(0, shown))
        + (shown < names.size() ? " and " + (names.size() - shown) + " more" : "");
  }
}
