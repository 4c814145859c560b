package copse.simulator.fault;

import copse.core.api.Event;
import copse.core.network.Adjacency;
import copse.core.network.Message;
import copse.core.runtime.Scheduler;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.simulator.plan.Graph;
import copse.simulator.plan.RoutingTables;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * A network of {@link Machine}s on virtual time. Each router notices a change after a delay of its
 * own, so links and tables disagree for a while. The seed decides every delay.
 */
public final class Cluster {
  private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");
  private static final Duration NOTICE = Duration.ofMillis(30);

  private final Scheduler scheduler = new Scheduler();
  private final SplittableRandom random;
  private final Tap tap;
  private final List<Machine> machines = new ArrayList<>();
  private final SortedMap<Link, Wire> wires = new TreeMap<>();
  private Consumer<Machine> stepListener = machine -> {};
  private Duration convergence = Duration.ofMillis(200);
  private RoutingTables tables;
  private long sessions;

  /** Returns once all agents are connected. */
  public Cluster(Graph graph, Bandwidth capacity, long seed, Tap tap) {
    this.random = new SplittableRandom(seed);
    this.tap = tap;
    this.tables = new RoutingTables(graph);
    scheduler.run(START, () -> {});
    for (int router = 0; router < graph.size(); router++) {
      Machine machine = new Machine(this, NodeId.numbered(router));
      machine.table = tables.table(router);
      machine.clockError = upTo(Duration.ofSeconds(2));
      machines.add(machine);
      for (Graph.Arc arc : graph.arcs(router)) {
        Link link = Link.between(machine.id(), NodeId.numbered(arc.to()));
        notice(
            machine,
            wires.computeIfAbsent(
                link, absent -> new Wire(link, arc.cost(), arc.delay(), capacity)));
      }
    }
    machines.forEach(machine -> start(machine.id()));
    runFor(Duration.ofMillis(100));
  }

  public List<Machine> machines() {
    return Collections.unmodifiableList(machines);
  }

  public Machine machine(NodeId id) {
    return machines.get(Graph.position(id));
  }

  public Instant now() {
    return scheduler.now();
  }

  /** Calls the listener after each event that a node has handled. */
  public void afterEachStep(Consumer<Machine> listener) {
    stepListener = stepListener.andThen(listener);
  }

  /** Sets how long after a change the last router may get its new table. */
  public void convergeWithin(Duration time) {
    convergence = time;
  }

  public void runFor(Duration time) {
    Instant end = now().plus(time);
    scheduler.run(now(), () -> {});
    for (Optional<Instant> due = scheduler.nextDue();
        due.isPresent() && due.get().isBefore(end);
        due = scheduler.nextDue()) {
      scheduler.run(due.get(), () -> {});
    }
    scheduler.run(end, () -> {});
  }

  public void cut(Link link) {
    wire(link).up = false;
    reconnect(wire(link));
    reroute();
  }

  public void mend(Link link) {
    wire(link).up = true;
    reconnect(wire(link));
    reroute();
  }

  /** Breaks the session over a link, with whatever is in flight, and connects again. */
  public void reset(Link link) {
    reconnect(wire(link));
  }

  /** Holds up what is sent over a link from now on. */
  public void stall(Link link, Duration time) {
    wire(link).arrival(link.a(), now().plus(time));
    wire(link).arrival(link.b(), now().plus(time));
  }

  public void resize(Link link, Bandwidth capacity) {
    wire(link).capacity = capacity;
    noticeSoon(wire(link));
  }

  /** Puts all of a router's links on one port, whose capacity they share. */
  public void joinPorts(NodeId router) {
    machine(router).hasOnePort = true;
    wiresAt(router).forEach(this::reconnect);
  }

  /** Kills an agent. Its kernel goes on forwarding. */
  public void kill(NodeId router) {
    machine(router).kill();
    wiresAt(router).forEach(this::reconnect);
  }

  public void start(NodeId router) {
    if (!machine(router).isRunning()) {
      machine(router).start();
      wiresAt(router).forEach(this::reconnect);
    }
  }

  /** Whether a link's ends would still reach each other without it. */
  public boolean hasWayRound(Link link) {
    return tablesOver(wire -> wire.up && !wire.link.equals(link))
        .distance(Graph.position(link.a()), Graph.position(link.b()))
        .isPresent();
  }

  /** The network as it is now. */
  RoutingTables tables() {
    return tables;
  }

  Collection<Wire> wires() {
    return wires.values();
  }

  Wire wire(Link link) {
    return Objects.requireNonNull(wires.get(link), "no such link");
  }

  List<Wire> wiresAt(NodeId router) {
    return wires.values().stream()
        .filter(wire -> wire.link.a().equals(router) || wire.link.b().equals(router))
        .toList();
  }

  /** The tables of a network that had only some of the links. */
  RoutingTables tablesOver(Predicate<Wire> present) {
    Graph.Builder graph = Graph.builder(machines.size());
    wires.values().stream()
        .filter(present)
        .forEach(
            wire ->
                graph.link(
                    Graph.position(wire.link.a()), Graph.position(wire.link.b()), wire.cost));
    return new RoutingTables(graph.build());
  }

  Scheduler scheduler() {
    return scheduler;
  }

  SplittableRandom random() {
    return random;
  }

  Duration upTo(Duration longest) {
    return Duration.ofNanos(1000 * random.nextLong(longest.toNanos() / 1000 + 1));
  }

  Tap tap() {
    return tap;
  }

  void stepped(Machine machine) {
    stepListener.accept(machine);
  }

  void transmit(NodeId from, Adjacency over, Message message) {
    Wire wire = wire(Link.between(from, over.neighbour()));
    Machine receiver = machine(over.neighbour());
    scheduler.at(
        wire.arrival(receiver.id(), now().plus(wire.delay).plus(upTo(wire.delay))),
        () -> {
          if (over.agentUp() && wire.session == over.session()) {
            notice(receiver, wire);
            receiver.submit(new Event.Received(from, message));
          }
        });
  }

  private void reconnect(Wire wire) {
    boolean connects =
        wire.up && machine(wire.link.a()).isRunning() && machine(wire.link.b()).isRunning();
    wire.session = connects ? ++sessions : 0;
    noticeSoon(wire);
  }

  private void noticeSoon(Wire wire) {
    for (NodeId end : List.of(wire.link.a(), wire.link.b())) {
      scheduler.after(upTo(NOTICE), () -> notice(machine(end), wire));
    }
  }

  private void notice(Machine machine, Wire wire) {
    NodeId neighbour = wire.link.opposite(machine.id());
    Adjacency before = machine.links.get(neighbour);
    if (wire.up
        ? before != null
            && before.session() == wire.session
            && before.capacity().equals(wire.capacity)
        : before == null) {
      return;
    }
    machine.links.compute(
        neighbour,
        (key, old) ->
            wire.up
                ? new Adjacency(
                    neighbour,
                    new Distance(wire.cost),
                    true,
                    machine.hasOnePort ? "lan" : "to-" + neighbour,
                    wire.capacity,
                    wire.session)
                : null);
    machine.networkChanged();
  }

  private void reroute() {
    tables = tablesOver(wire -> wire.up);
    for (Machine machine : machines) {
      scheduler.after(
          upTo(convergence),
          () -> {
            machine.table = tables.table(Graph.position(machine.id()));
            machine.networkChanged();
          });
    }
  }
}
