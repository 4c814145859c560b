package copse.cli.web;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import copse.cli.client.AgentClient;
import copse.cli.output.Failure;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.GroupTraffic;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.ListLinksResponse;
import copse.proto.admin.v1.Node;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.WatchGroupsRequest;
import copse.proto.admin.v1.WatchGroupsResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Follows one agent's groups and links, on two threads of its own, and calls again when it is lost.
 */
final class Feed implements AutoCloseable {
  private static final long PAUSE_MILLIS = 500;

  /** An agent that takes longer over a small question counts as lost. */
  private static final long PATIENCE_SECONDS = 4;

  /** The links are read at every turn, and what costs the agent more at one turn in so many. */
  private static final int TURNS = 6;

  private final AgentClient client;
  private final Overview overview;
  private final ScheduledExecutorService threads =
      Executors.newScheduledThreadPool(
          2, new ThreadFactoryBuilder().setNameFormat("feed-%d").setDaemon(true).build());
  private volatile Node node;

  // The thread that reads the links has these to itself.
  private int turn;
  private List<GroupTraffic> counters = List.of();
  private OptionalLong countedNanos = OptionalLong.empty();
  private Optional<Throughput> traffic = Optional.empty();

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
      overview.lost(this, String.valueOf(failed.getMessage()).lines().findFirst().orElse(""));
      client.redial();
    }
  }

  private void readLinks(AdminServiceBlockingStub agent) {
    boolean thorough = turn == 0;
    if (thorough) {
      node = hurried(agent).getNode(GetNodeRequest.getDefaultInstance()).getNode();
    }
    // An agent of an earlier release would answer as if nothing had been sent.
    boolean counts =
        node.getFeaturesList().stream().anyMatch(word -> word.matches("protocol-(?!1$)\\d+"));
    boolean counting = thorough && counts && overview.isLookedAt();
    ListLinksResponse links =
        hurried(agent).listLinks(ListLinksRequest.newBuilder().setTraffic(counting).build());
    if (thorough) {
      long now = System.nanoTime();
      traffic =
          counting && countedNanos.isPresent()
              ? Optional.of(
                  Throughput.between(
                      counters,
                      links.getTrafficList(),
                      Duration.ofNanos(now - countedNanos.getAsLong())))
              : Optional.empty();
      counters = links.getTrafficList();
      countedNanos = counting ? OptionalLong.of(now) : OptionalLong.empty();
    }
    turn = (turn + 1) % TURNS;
    overview.heard(this, new KnownLinks.Report(links.getLinksList(), traffic, problems()));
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
