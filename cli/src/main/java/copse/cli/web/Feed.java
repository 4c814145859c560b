package copse.cli.web;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import copse.agent.wire.ProtocolWords;
import copse.cli.client.AgentClient;
import copse.cli.output.Failure;
import copse.core.value.Protocol;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.GroupTraffic;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.Node;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.WatchGroupsRequest;
import copse.proto.admin.v1.WatchGroupsResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Follows one agent's groups, links and counters, each on a thread, and calls again when it is
 * lost.
 */
final class Feed implements AutoCloseable {
  private static final long PAUSE_MILLIS = 500;
  private static final long LONG_PAUSE_MILLIS = 3000;

  /** An agent that takes longer over a small question counts as lost. */
  private static final long PATIENCE_SECONDS = 4;

  /** An agent that has come back needs this long to find its neighbours. */
  private static final Duration SETTLING = Duration.ofSeconds(10);

  private record Counted(long nanos, List<GroupTraffic> groups) {}

  private final AgentClient client;
  private final Overview overview;
  private final ScheduledExecutorService threads =
      Executors.newScheduledThreadPool(
          3, new ThreadFactoryBuilder().setNameFormat("feed-%d").setDaemon(true).build());
  private volatile Node node;
  private volatile Instant lostAt = Instant.EPOCH;
  private volatile Optional<Throughput> traffic = Optional.empty();
  private Instant describedAt = Instant.EPOCH;
  private Optional<Counted> counted = Optional.empty();

  Feed(AgentClient client, Overview overview) {
    this.client = client;
    this.overview = overview;
    node = Node.newBuilder().setRouter(Router.newBuilder().setName(client.target())).build();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // They end with the threads.
  void start() {
    for (Consumer<AdminServiceBlockingStub> task :
        List.<Consumer<AdminServiceBlockingStub>>of(this::readLinks, this::watch)) {
      threads.scheduleWithFixedDelay(() -> attempt(task), 0, PAUSE_MILLIS, TimeUnit.MILLISECONDS);
    }
    threads.scheduleWithFixedDelay(
        this::count, PAUSE_MILLIS, LONG_PAUSE_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Until it has answered, its name is where it is called. */
  Router router() {
    return node.getRouter();
  }

  List<String> problems() {
    return node.getProblemsList();
  }

  <T> T ask(Function<AdminServiceBlockingStub, T> question) {
    return client.call(agent -> question.apply(hurried(agent)));
  }

  private void attempt(Consumer<AdminServiceBlockingStub> task) {
    try {
      client.run(task);
    } catch (Failure | IllegalArgumentException failed) {
      lostAt = Instant.now();
      overview.lost(this, String.valueOf(failed.getMessage()).lines().findFirst().orElse(""));
      client.redial();
    }
  }

  private void readLinks(AdminServiceBlockingStub agent) {
    // The agent goes through all of its groups to describe itself, so that is asked less often.
    if (Instant.now().isAfter(describedAt.plusMillis(LONG_PAUSE_MILLIS))) {
      node = hurried(agent).getNode(GetNodeRequest.getDefaultInstance()).getNode();
      describedAt = Instant.now();
    }
    List<LinkStatus> links =
        hurried(agent).listLinks(ListLinksRequest.getDefaultInstance()).getLinksList();
    boolean isSettled = Instant.now().isAfter(lostAt.plus(SETTLING));
    overview.heard(this, new KnownLinks.Report(links, isSettled, traffic, problems()));
  }

  private void count() {
    Optional<Counted> before = counted;
    // An agent of an earlier release would answer as if nothing had been sent.
    boolean counts = ProtocolWords.decode(node.getFeaturesList()) > Protocol.OLDEST;
    counted = counts && overview.isLookedAt() ? readCounters() : Optional.empty();
    traffic =
        before.flatMap(
            first ->
                counted.map(
                    last ->
                        Throughput.between(
                            first.groups,
                            last.groups,
                            Duration.ofNanos(last.nanos - first.nanos))));
  }

  /**
   * The counters wait behind the agent's changes to its kernel, so a failure does not make it lost.
   */
  private Optional<Counted> readCounters() {
    ListLinksRequest request = ListLinksRequest.newBuilder().setTraffic(true).build();
    try {
      List<GroupTraffic> groups = ask(agent -> agent.listLinks(request)).getTrafficList();
      return Optional.of(new Counted(System.nanoTime(), groups));
    } catch (Failure busy) {
      return Optional.empty();
    }
  }

  private void watch(AdminServiceBlockingStub agent) {
    Iterator<WatchGroupsResponse> events =
        agent.watchGroups(WatchGroupsRequest.getDefaultInstance());
    List<GroupSummary> opening = new ArrayList<>();
    while (events.hasNext()) {
      WatchGroupsResponse event = events.next();
      if (event.getKind() == WatchGroupsResponse.Kind.KIND_SYNCED) {
        overview.synced(this, opening);
        break;
      }
      opening.add(event.getGroup());
    }

    events.forEachRemaining(event -> overview.changed(this, event.getGroup()));
  }

  private static AdminServiceBlockingStub hurried(AdminServiceBlockingStub agent) {
    return agent.withDeadlineAfter(PATIENCE_SECONDS, TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    threads.shutdownNow();
    client.close();
  }
}
