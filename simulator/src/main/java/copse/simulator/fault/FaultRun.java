package copse.simulator.fault;

import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.runtime.Timeouts;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.simulator.plan.Graph;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * One seeded story: a random network, requests and faults, then calm until the checker is content.
 * The same seed always tells the same story.
 */
public final class FaultRun {
  private static final Bandwidth CAPACITY = new Bandwidth(100_000_000);
  private static final int SCENES = 6;

  /** Outlasts the longest hold on a flapping or lossy link, and the next search after it. */
  private static final Duration LONGEST_CALM =
      Timeouts.LONGEST_LOSS_HOLD_DOWN.plus(Timeouts.LONGEST_IMPROVEMENT_PAUSE).plusMinutes(1);

  private static final Duration LOOK = Duration.ofSeconds(6);

  private final Cluster cluster;
  private final Checker checker;
  private final Operator operator;
  private final Faults faults;
  private final History history;
  private Map<GroupId, GroupView> settled = Map.of();
  private final Noise noise;
  private long steps;

  /** {@code story} gets a line for each request, reply and fault. */
  public FaultRun(long seed, Tap tap, Consumer<Supplier<String>> story) {
    SplittableRandom random = new SplittableRandom(seed);
    cluster = new Cluster(network(random), CAPACITY, random.nextLong(), tap);
    cluster.convergeWithin(Duration.ofMillis(random.nextBoolean() ? 100 : 3000));
    if (random.nextInt(4) == 0) {
      cluster.machines().forEach(machine -> machine.slowDown(cluster.upTo(Duration.ofMillis(5))));
    }
    Consumer<Supplier<String>> log = line -> story.accept(() -> cluster.now() + " " + line.get());
    checker = new Checker(cluster);
    history = new History(cluster);
    noise = new Noise(cluster);
    boolean booksAhead = seed % 3 == 0;
    operator = new Operator(cluster, history, booksAhead, log);
    faults = new Faults(cluster, booksAhead, log);
    varyRouters(log);

    cluster.afterEachStep(machine -> steps++);
  }

  /** Some networks have shared ports, marked links or a wrong clock from the start. */
  private void varyRouters(Consumer<Supplier<String>> log) {
    SplittableRandom random = cluster.random();

    boolean segments = random.nextInt(4) == 0;
    for (Machine machine : cluster.machines()) {

      if (segments && random.nextInt(3) == 0) {
        log.accept(() -> machine.id() + " has one port");
        cluster.joinPorts(machine.id());
      }
    }
    if (random.nextBoolean()) {
      log.accept(() -> "routing shows its adjacencies");
      cluster.showAdjacencies();
    }
    if (random.nextInt(4) == 0) {
      faults.setWrongClock();
    }
    if (random.nextInt(3) == 0) {
      cluster.wires().stream()
          .filter(any -> random.nextBoolean())
          .forEach(wire -> faults.mark(wire.link));
    }
    cluster.runFor(Duration.ofMillis(100));
  }

  /** Returns the number of events handled, or throws the {@link Violation}. */
  public long run() {
    cluster.afterEachStep(checker::checkStep);
    cluster.onEachEffect(history::observe);
    cluster.onEachEffect(new LossAudit(cluster)::observe);
    cluster.onEachEffect((machine, effect) -> checker.checkNotDamped(effect));
    runUnjudged();
    awaitCalm(() -> {});
    faults.stopChurn();
    if (new Drill(cluster).run(settled.values())) {
      cluster.runFor(LOOK);
    }
    awaitCalm(noise::checkQuiet);
    return steps;
  }

  /** Tells the story up to the end of its faults, for a tap that breaks the protocol's promises. */
  public void runUnjudged() {
    SplittableRandom random = cluster.random();
    for (int scene = 0; scene < SCENES; scene++) {
      // Faults follow requests closely, so that they land in every phase of a change.
      for (int request = random.nextInt(4); request >= 0; request--) {
        cluster.scheduler().after(cluster.upTo(Duration.ofMillis(30)), operator::act);
      }
      new Audience(cluster).stir(Duration.ofMillis(150));
      for (int fault = scene == 0 ? 0 : random.nextInt(3); fault > 0; fault--) {
        cluster.scheduler().after(cluster.upTo(Duration.ofMillis(150)), faults::strike);
      }
      cluster.runFor(
          cluster.upTo(Duration.ofMillis(random.nextInt(4) == 0 ? 20_000 : 1000)).plusMillis(151));
    }
    faults.stop();
    // Stalls, freezes and failing devices run their course, and let their stale messages go.
    cluster.runFor(Faults.LONG);
  }

  /**
   * The checker must be content twice in a row with the same groups, so that all has come to rest.
   */
  private void awaitCalm(Runnable furtherCheck) {
    Instant limit = cluster.now().plus(LONGEST_CALM);
    Optional<List<GroupVersion>> before = Optional.empty();
    while (true) {
      noise.reset();
      cluster.runFor(LOOK);
      try {
        Map<GroupId, GroupView> groups = checker.checkSettled();
        settled = groups;
        operator.check(groups);
        history.checkChangesLasted(groups);
        furtherCheck.run();
        Optional<List<GroupVersion>> now =
            Optional.of(groups.values().stream().map(GroupView::version).toList());
        if (now.equals(before)) {
          return;
        }
        Violation.unless(
            cluster.now().isBefore(limit), () -> "restless: groups keep being rebuilt");
        before = now;
      } catch (Violation violation) {
        if (cluster.now().isAfter(limit)) {
          throw violation;
        }
        before = Optional.empty();
      }
    }
  }

  /** A random tree with chords, of equal or unequal costs. */
  private static Graph network(SplittableRandom random) {
    int routers = 4 + random.nextInt(6);
    int costs = random.nextBoolean() ? 1 : 5;
    Graph.Builder graph = Graph.builder(routers);
    for (int link = 1; link < 2 * routers; link++) {
      int router = link < routers ? link : 1 + random.nextInt(routers - 1);
      graph.link(
          router,
          random.nextInt(router),
          1 + random.nextInt(costs),
          Duration.ofNanos(100_000L * (1 + random.nextInt(30))));
    }
    return graph.build();
  }
}
