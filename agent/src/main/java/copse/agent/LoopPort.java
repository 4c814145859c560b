package copse.agent;

import copse.agent.admin.AgentPort;
import copse.agent.admin.Neighbour;
import copse.agent.admin.NodeStatus;
import copse.agent.admin.QueueCounters;
import copse.agent.doctor.Diagnosis;
import copse.agent.doctor.SelfExamination;
import copse.agent.process.Background;
import copse.agent.state.HistoryFile;
import copse.allocator.Allocator;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.network.Route;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import copse.core.value.Prefix;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Takes the admin API's questions to the event loop, and their answers away from it, so that what
 * callers do with them runs elsewhere.
 */
final class LoopPort implements AgentPort {
  private static final int MAX_WAITING = 4096;

  private final Executor loop;
  private final Executor answers;
  private final Executor listings = Background.thread("copse-listings");
  private final NodeDriver driver;
  private final Network network;
  private final Allocator allocator;
  private final HealthCheck health;
  private final HistoryFile history;
  private final SelfExamination examination;
  private final Semaphore places = new Semaphore(MAX_WAITING);

  LoopPort(
      Executor loop,
      Executor answers,
      NodeDriver driver,
      Network network,
      Allocator allocator,
      HealthCheck health,
      HistoryFile history,
      SelfExamination examination) {
    this.loop = loop;
    this.answers = answers;
    this.driver = driver;
    this.network = network;
    this.allocator = allocator;
    this.health = health;
    this.history = history;
    this.examination = examination;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // thenCompose takes the inner future.
  public CompletableFuture<Reply> submit(Request request) {
    return onLoop(() -> offer(request)).thenCompose(this::offLoop);
  }

  @Override
  public NodeId self() {
    return network.self();
  }

  private CompletableFuture<Reply> offer(Request request) {
    return driver.started()
        ? driver.request(request)
        : CompletableFuture.completedFuture(new Reply.Refused(health.noRoutesYet()));
  }

  @Override
  public CompletableFuture<List<GroupView>> groups() {
    return onLoop(driver.node()::groups);
  }

  @Override
  public CompletableFuture<Optional<GroupView>> group(String name) {
    return onLoop(() -> driver.node().group(name));
  }

  @Override
  public CompletableFuture<List<LinkView>> links() {
    return onLoop(() -> driver.node().links());
  }

  @Override
  public CompletableFuture<List<LinkView>> links(Instant at) {
    return onLoop(() -> driver.node().links(at));
  }

  @Override
  public CompletableFuture<NodeStatus> status() {
    return onLoop(() -> health.clockProblems(driver))
        .thenCompose(
            clocks ->
                onLoop(driver.node()::noTransit)
                    .thenCompose(noTransit -> health.status(clocks, noTransit)));
  }

  @Override
  public CompletableFuture<List<Diagnosis>> examineHost() {
    return examination.findings();
  }

  @Override
  public Optional<String> routingProblem() {
    return health.routingProblem();
  }

  @Override
  public CompletableFuture<List<Neighbour>> neighbours() {
    return onLoop(network::neighbours);
  }

  @Override
  public CompletableFuture<SortedMap<NodeId, Route>> routes() {
    // The table is immutable, and may be long. Passing through the loop gives its latest one.
    return onLoop(() -> network).thenApplyAsync(Network::routes, listings);
  }

  @Override
  public CompletableFuture<List<QueueCounters>> traffic() {
    return allocator
        .traffic()
        .thenApply(
            all ->
                all.entrySet().stream()
                    .map(
                        group ->
                            new QueueCounters(
                                group.getKey().name(),
                                group.getValue().bytes(),
                                group.getValue().packets(),
                                group.getValue().drops()))
                    .toList());
  }

  @Override
  public CompletableFuture<Map<GroupId, MemberCounters>> metered() {
    return allocator.metered();
  }

  @Override
  public CompletableFuture<Map<GroupId, List<Loss>>> losses() {
    return onLoop(driver.node()::losses);
  }

  @Override
  public HistoryFile history() {
    return history;
  }

  @Override
  public CompletableFuture<List<NodeId>> resolve(String name) {
    return CompletableFuture.completedFuture(network.directory().resolve(name));
  }

  @Override
  public Collection<String> knownNames() {
    return network.directory().entries().stream().map(entry -> entry.router().name()).toList();
  }

  @Override
  public List<NodeId> otherRouters() {
    return network.directory().others(System.nanoTime());
  }

  @Override
  public Set<String> knownTags() {
    return network.directory().tags();
  }

  @Override
  public String nameOf(NodeId router) {
    return network.directory().nameOf(router);
  }

  @Override
  public List<Prefix> defaultPrefixes(NodeId router) {
    return network.directory().defaultPrefixes(router);
  }

  @Override
  public void onGroupChange(Consumer<GroupView> listener) {
    driver.watch(listener);
  }

  @Override
  public void onForwarded(BiFunction<NodeId, Payload, CompletableFuture<Payload>> server) {
    driver.serve(server);
  }

  private <T> CompletableFuture<T> offLoop(CompletableFuture<T> result) {
    return result.whenCompleteAsync((value, failure) -> {}, answers);
  }

  private <T> CompletableFuture<T> onLoop(Supplier<T> task) {
    if (!places.tryAcquire()) {
      return CompletableFuture.failedFuture(new IllegalStateException("the agent is overloaded"));
    }
    try {
      return offLoop(CompletableFuture.supplyAsync(task, loop))
          .whenComplete((value, failure) -> places.release());
    } catch (RejectedExecutionException stopping) {
      return CompletableFuture.failedFuture(new IllegalStateException("the agent is stopping"));
    }
  }
}
