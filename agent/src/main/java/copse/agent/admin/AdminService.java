package copse.agent.admin;

import static copse.proto.admin.v1.AdminServiceGrpc.getDrainLinkMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getDrainNodeMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getGetNodeMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getListEventsMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getListGroupsMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getListLinksMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getListNeighboursMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getListRoutesMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getUndrainLinkMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getUndrainNodeMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getVerifyHostMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getWatchGroupsMethod;

import copse.agent.doctor.Diagnosis;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.network.Route;
import copse.core.value.NodeId;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.DrainLinkResponse;
import copse.proto.admin.v1.DrainNodeResponse;
import copse.proto.admin.v1.GetNodeResponse;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.ListLinksResponse;
import copse.proto.admin.v1.ListNeighboursResponse;
import copse.proto.admin.v1.ListRoutesRequest;
import copse.proto.admin.v1.ListRoutesResponse;
import copse.proto.admin.v1.RouteEntry;
import copse.proto.admin.v1.UndrainLinkRequest;
import copse.proto.admin.v1.UndrainLinkResponse;
import copse.proto.admin.v1.UndrainNodeResponse;
import copse.proto.admin.v1.VerifyHostResponse;
import copse.proto.admin.v1.WatchGroupsResponse;
import io.grpc.BindableService;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The calls of the API. Each asks the agent, and writes its answer away from the node's thread. */
final class AdminService implements BindableService {
  private final AgentPort agent;
  private final Outcomes outcomes;
  private final Watchers watchers;
  private final Executor executor;
  private final Operations operations;
  private final NodeMessages nodes;
  private final List<Endpoint<?, ?>> endpoints = new ArrayList<>();

  AdminService(AgentPort agent, Outcomes outcomes, Watchers watchers, Executor executor) {
    this.agent = agent;
    this.outcomes = outcomes;
    this.watchers = watchers;
    this.executor = executor;
    operations = new Operations(agent, outcomes);
    nodes = new NodeMessages(agent::nameOf);

    OtherAgents others = new OtherAgents(agent, executor);
    GroupLists lists = new GroupLists(agent, others, executor);
    endpoints.add(new Endpoint<>(getListGroupsMethod(), lists::list));
    endpoints.addAll(
        new GroupCalls(agent, operations, executor)
            .endpoints(new GroupFinder(agent, others, lists)));
    endpoints.add(
        new Endpoint<>(getListEventsMethod(), new EventLists(agent, others, executor)::list));
    endpoints.addAll(aboutThisRouter());
    agent.onForwarded(others::serve);
  }

  private List<Endpoint<?, ?>> aboutThisRouter() {
    return List.of(
        new Endpoint<>(getListLinksMethod(), (caller, call) -> listLinks(call)),
        new Endpoint<>(
            getDrainLinkMethod(), (caller, call) -> drainLink(caller, call.getNeighbour(), true)),
        new Endpoint<>(getUndrainLinkMethod(), this::undrainLink),
        new Endpoint<>(getDrainNodeMethod(), (caller, call) -> drainNode(caller)),
        new Endpoint<>(getUndrainNodeMethod(), (caller, call) -> undrainNode(caller)),
        new Endpoint<>(getGetNodeMethod(), (caller, call) -> getNode()),
        new Endpoint<>(getVerifyHostMethod(), (caller, call) -> verifyHost()),
        new Endpoint<>(getListNeighboursMethod(), (caller, call) -> listNeighbours()),
        new Endpoint<>(getListRoutesMethod(), (caller, call) -> listRoutes(call)));
  }

  @Override
  public ServerServiceDefinition bindService() {
    ServerServiceDefinition.Builder service =
        ServerServiceDefinition.builder(AdminServiceGrpc.getServiceDescriptor());
    endpoints.forEach(endpoint -> bind(endpoint, service));
    return service
        .addMethod(
            getWatchGroupsMethod(),
            ServerCalls.asyncServerStreamingCall(
                (call, out) ->
                    watchers.add(
                        call.getName(), (ServerCallStreamObserver<WatchGroupsResponse>) out)))
        .build();
  }

  private <Q, A> void bind(Endpoint<Q, A> endpoint, ServerServiceDefinition.Builder service) {
    service.addMethod(
        endpoint.method(),
        ServerCalls.asyncUnaryCall(
            (call, out) -> answer(endpoint.call(Caller.CURRENT.get(), call), out)));
  }

  private <A> void answer(CompletableFuture<A> result, StreamObserver<A> out) {
    result
        .thenAccept(
            answer -> {
              out.onNext(answer);
              out.onCompleted();
            })
        .exceptionally(
            thrown -> {
              Denial denial = Denial.after(thrown);
              outcomes.refused(denial.reason());
              out.onError(denial.toGrpc());
              return null;
            });
  }

  private CompletableFuture<ListLinksResponse> listLinks(ListLinksRequest call) {
    return (call.hasTime() ? agent.links(ScheduleMessages.instant(call.getTime())) : agent.links())
        .thenCombineAsync(
            call.getTraffic() ? agent.metered() : CompletableFuture.completedFuture(Map.of()),
            nodes::links,
            executor);
  }

  private CompletableFuture<DrainLinkResponse> drainLink(
      Caller caller, String neighbour, boolean drained) {
    CompletableFuture<NodeId> far =
        new RouterLookup(agent)
            .neighbour(neighbour)
            .thenApply(
                router -> {
                  Requests.require(
                      !router.equals(agent.self()),
                      "that is this router; to drain all of it, use 'copse node drain'");
                  return router;
                });
    return operations
        .submit(
            caller,
            far.thenApply(router -> new Request.Drain(router, drained)),
            Reply.Drained.class)
        .thenApply(
            done ->
                DrainLinkResponse.newBuilder()
                    .setNeighbour(nodes.router(far.join()))
                    .addAllRemainingGroups(done.remaining())
                    .build());
  }

  private CompletableFuture<UndrainLinkResponse> undrainLink(
      Caller caller, UndrainLinkRequest call) {
    return drainLink(caller, call.getNeighbour(), false)
        .thenApply(
            done -> UndrainLinkResponse.newBuilder().setNeighbour(done.getNeighbour()).build());
  }

  private CompletableFuture<DrainNodeResponse> drainNode(Caller caller) {
    return operations
        .submit(caller, new Request.Drain(agent.self(), true), Reply.Drained.class)
        .thenApply(
            done -> DrainNodeResponse.newBuilder().addAllRemainingGroups(done.remaining()).build());
  }

  private CompletableFuture<UndrainNodeResponse> undrainNode(Caller caller) {
    return operations
        .submit(caller, new Request.Drain(agent.self(), false), Reply.Drained.class)
        .thenApply(done -> UndrainNodeResponse.getDefaultInstance());
  }

  private CompletableFuture<GetNodeResponse> getNode() {
    CompletableFuture<NodeStatus> status = agent.status();
    CompletableFuture<List<Neighbour>> neighbours = agent.neighbours();
    CompletableFuture<List<GroupView>> all = agent.groups();
    return CompletableFuture.allOf(status, neighbours, all)
        .thenApplyAsync(
            done ->
                GetNodeResponse.newBuilder()
                    .setNode(nodes.node(status.join(), neighbours.join(), all.join().size()))
                    .build(),
            executor);
  }

  private CompletableFuture<VerifyHostResponse> verifyHost() {
    return agent
        .examineHost()
        .thenApply(
            findings ->
                VerifyHostResponse.newBuilder()
                    .addAllFindings(findings.stream().map(Diagnosis::encode).toList())
                    .build());
  }

  private CompletableFuture<ListNeighboursResponse> listNeighbours() {
    return agent
        .neighbours()
        .thenApplyAsync(
            all ->
                ListNeighboursResponse.newBuilder()
                    .addAllNeighbours(all.stream().map(nodes::neighbour).toList())
                    .build(),
            executor);
  }

  private CompletableFuture<ListRoutesResponse> listRoutes(ListRoutesRequest call) {
    return agent.routes().thenApplyAsync(routes -> page(routes, call), executor);
  }

  private ListRoutesResponse page(SortedMap<NodeId, Route> routes, ListRoutesRequest call) {
    String token = call.getPageToken();
    Map<NodeId, Route> rest =
        token.isEmpty() ? routes : new TreeMap<>(routes).tailMap(NodeId.parse(token), false);
    Page<RouteEntry> page =
        Page.of(
            rest.entrySet().stream().map(nodes::route).iterator(),
            call.getPageSize(),
            route -> route.getDestination().getAddress());
    return ListRoutesResponse.newBuilder()
        .addAllRoutes(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }
}
