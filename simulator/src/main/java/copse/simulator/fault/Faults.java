package copse.simulator.fault;

import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.runtime.Scheduler;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.simulator.plan.Graph;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Does random harm to a cluster. Each fault ends by itself, or when {@link #stop} is called. */
final class Faults {
  private static final Duration BRIEF = Duration.ofMillis(300);
  static final Duration LONG = Duration.ofSeconds(25);

  private static final Duration FEED_GAP = Duration.ofMillis(200);
  private static final int FLAPS = 4;
  private static final long COSTED_OUT = 1000;
  private static final List<Duration> CLOCK_ERRORS =
      List.of(
          Duration.ZERO,
          Duration.ofHours(3),
          Duration.ofHours(-3),
          Duration.ofDays(-3650),
          Duration.ofDays(40));

  private final Cluster cluster;
  private final SplittableRandom random;
  private final Consumer<Supplier<String>> log;
  private final List<Wire> wires;
  private final List<Scheduler.Timer> cures = new ArrayList<>();

  /** The one router whose clock may be far off. */
  private final NodeId badClock;

  private final boolean stepsClocks;
  private boolean churning;

  Faults(Cluster cluster, boolean stepsClocks, Consumer<Supplier<String>> log) {
    this.stepsClocks = stepsClocks;
    this.cluster = cluster;
    this.random = cluster.random();
    this.log = log;
    this.wires = List.copyOf(cluster.wires());
    this.badClock = NodeId.numbered(random.nextInt(cluster.machines().size()));
  }

  void strike() {
    Link link = wires.get(random.nextInt(wires.size())).link;
    Machine machine = cluster.machines().get(random.nextInt(cluster.machines().size()));
    NodeId router = machine.id();
    Duration time = cluster.upTo(random.nextBoolean() ? BRIEF : LONG);
    switch (random.nextInt(24)) {
      case 0, 1 -> harm("cut " + link, time, () -> cluster.cut(link), () -> cluster.mend(link));
      case 2, 3 ->
          harm("kill " + router, time, () -> cluster.kill(router), () -> cluster.start(router));
      case 4, 11 ->
          harm(
              "power off " + router,
              time,
              () -> cluster.powerOff(router),
              () -> cluster.powerOn(router));
      case 5 -> partition(time);
      case 6 -> harm("reset " + link, () -> cluster.reset(link));
      case 7 -> harm("stall " + link + " for " + time, () -> cluster.stall(link, time));
      case 8 -> harm("freeze " + router + " for " + time, () -> machine.freeze(time));
      case 9 ->
          harm("fail the kernel of " + router + " for " + time, () -> machine.failKernel(time));
      case 10 -> harm("fail the disk of " + router + " for " + time, () -> machine.failDisk(time));
      case 12 -> {
        long cost = 1L + random.nextInt(8);
        harm("set the cost of " + link + " to " + cost, () -> cluster.setCost(link, cost));
      }
      case 13 -> {
        long cost = cluster.wire(link).cost;
        harm(
            "cost out " + link,
            time,
            () -> cluster.setCost(link, COSTED_OUT),
            () -> cluster.setCost(link, cost));
      }
      case 17 -> flap(link);
      case 19, 20, 21 -> startFeed();
      case 22 -> {
        Delay delay = Delay.ofMillis(random.nextInt(1, 80) / 10.0);
        harm("set the delay of " + link + " to " + delay, () -> cluster.setDelay(link, delay));
      }
      case 23 -> mark(link);
      case 14 -> setWrongClock();
      case 16 ->
          harm(
              "overload " + router,
              time,
              () -> cluster.overload(router, true),
              () -> cluster.overload(router, false));
      case 15 ->
          harm("start churn", () -> churn(cluster.upTo(Duration.ofSeconds(3)).plusMillis(300)));
      default -> {
        Bandwidth capacity = new Bandwidth(10_000_000L * (2 + random.nextInt(10)));
        NodeId end = random.nextBoolean() ? link.a() : link.b();
        harm(
            "resize " + link + " at " + end + " to " + capacity,
            () -> cluster.resize(link, end, capacity));
      }
    }
  }

  private void flap(Link link) {
    for (int flap = 0; flap < FLAPS; flap++) {
      cures.add(
          cluster
              .scheduler()
              .after(
                  BRIEF.multipliedBy(4L * flap),
                  () ->
                      harm(
                          "flap " + link,
                          BRIEF,
                          () -> cluster.cut(link),
                          () -> cluster.mend(link))));
    }
  }

  /** Starts every agent, and mends cut links until the network is in one piece. Others stay cut. */
  void stop() {
    log.accept(() -> "faults stop");
    cures.forEach(Scheduler.Timer::cancel);
    cluster.machines().forEach(machine -> cluster.start(machine.id()));
    for (Wire wire : wires) {
      if (cluster.tables().table(Graph.position(wire.link.a())).route(wire.link.b()).isEmpty()) {
        harm("mend " + wire.link, () -> cluster.mend(wire.link));
      }
    }
  }

  /** Sends packets between two members, and most often harms them somewhere on their way. */
  private void startFeed() {
    List<GroupView> views =
        cluster.machines().stream().flatMap(each -> each.groups().stream()).toList();
    if (views.isEmpty()) {
      return;
    }
    GroupVersion version = any(views).version();
    List<Member> members = new ArrayList<>(version.spec().members());
    Member from = members.remove(random.nextInt(members.size()));
    Member to = any(members);
    UdpFeed feed = new UdpFeed(cluster, version.id(), from, to);
    Duration time = cluster.upTo(LONG);
    int packets = 1 + random.nextInt(40);
    harmToTheEnd(
        "feed " + version.id() + " from " + from + " to " + to,
        time,
        () -> feed.start(packets, FEED_GAP),
        feed::stop);
    List<Link> way = Packets.trace(cluster, version.id(), from, to).links();
    if (!way.isEmpty() && random.nextInt(4) > 0) {
      losePackets(any(way), time);
    }
  }

  private void losePackets(Link link, Duration time) {
    if (random.nextBoolean()) {
      double share = any(List.of(0.02, 0.3, 1.0));
      harmToTheEnd(
          "lose " + share + " on " + link,
          time,
          () -> cluster.setLoss(link, share),
          () -> cluster.setLoss(link, 0));
    } else {
      Machine machine = cluster.machine(any(List.of(link.a(), link.b())));
      TransitFilter rules = any(List.of(TransitFilter.DROPS_TRANSIT, TransitFilter.DROPS_STREAMS));
      harmToTheEnd(
          machine.id() + " " + rules,
          time,
          () -> machine.setFirewall(rules),
          () -> machine.setFirewall(TransitFilter.OPEN));
    }
  }

  private <T> T any(List<T> some) {
    return some.get(random.nextInt(some.size()));
  }

  /** Gives a link the tag that some groups avoid, or one of two risks. */
  void mark(Link link) {
    Set<String> tags = random.nextInt(3) == 0 ? Set.of(Operator.TAG) : Set.of();
    Set<String> risks = tags.isEmpty() ? Set.of("duct-" + random.nextInt(2)) : Set.of();
    harm("mark " + link + " with " + tags + risks, () -> cluster.mark(link, tags, risks));
  }

  void setWrongClock() {
    Duration error = CLOCK_ERRORS.get(random.nextInt(CLOCK_ERRORS.size()));
    if (stepsClocks && random.nextBoolean()) {
      harm(
          "put the clock of " + badClock + " off by " + error,
          () -> cluster.machine(badClock).stepClock(error));
    } else {
      harm(
          "restart " + badClock + " with its clock off by " + error,
          () -> cluster.setClock(badClock, error));
    }
  }

  /** Some route flaps. It goes on after the other faults, which must heal all the same. */
  private void churn(Duration period) {
    if (!churning) {
      churning = true;
      cluster
          .scheduler()
          .every(
              period,
              () ->
                  cluster.machines().stream()
                      .filter(machine -> churning)
                      .forEach(machine -> cluster.churn(machine.id())));
    }
  }

  void stopChurn() {
    churning = false;
  }

  private void partition(Duration time) {
    List<NodeId> side =
        cluster.machines().stream().map(Machine::id).filter(id -> random.nextBoolean()).toList();
    List<Link> crossing =
        wires.stream()
            .map(wire -> wire.link)
            .filter(link -> side.contains(link.a()) != side.contains(link.b()))
            .toList();
    harm(
        "cut off " + side,
        time,
        () -> crossing.forEach(cluster::cut),
        () -> crossing.forEach(cluster::mend));
  }

  private void harm(String what, Duration time, Runnable fault, Runnable cure) {
    harm(what, fault);
    cures.add(cluster.scheduler().after(time, () -> harm("undo: " + what, cure)));
  }

  /** It runs its course even if the faults stop meanwhile. */
  private void harmToTheEnd(String what, Duration time, Runnable fault, Runnable cure) {
    harm(what, fault);
    cluster.scheduler().after(time, () -> harm("undo: " + what, cure));
  }

  private void harm(String what, Runnable fault) {
    log.accept(() -> what);
    fault.run();
  }
}
