package copse.simulator.fault;

import copse.core.Node;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.api.Reservation;
import copse.core.api.SavedState;
import copse.core.group.GroupView;
import copse.core.group.StoredGroup;
import copse.core.network.Adjacency;
import copse.core.network.Route;
import copse.core.network.RoutingTable;
import copse.core.runtime.Scheduler;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.Hazard;
import copse.core.value.Interest;
import copse.core.value.Invariant;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Protocol;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One simulated router: a real {@link Node}, and the kernel, disk and table that the daemon would
 * give it.
 */
public final class Machine {
  private static final Duration SLOWEST_JOB = Duration.ofNanos(500_000);

  final NavigableMap<GroupId, Reservation> kernel = new TreeMap<>();
  final Disk disk;
  final Tallies tallies;
  final Watches watches;
  TransitFilter firewall = TransitFilter.OPEN;

  /** What the kernel is doing without. */
  Effect.Reroute reroute;

  private List<Hazard> hazards = List.of();

  /** What the hosts of its site have joined, whatever the group. */
  Interest joined = Interest.ALL;

  /** The groups for which the agent has been told of that. */
  private final Set<GroupId> listened = new TreeSet<>();

  /** The links as this router has noticed them, which lags behind the truth. */
  final SortedMap<NodeId, Adjacency> links = new TreeMap<>();

  /** What the agent has told the kernel to hold, whether or not it has yet. */
  final Map<GroupId, Reservation> promised = new HashMap<>();

  /** The same for the disk. */
  final Map<GroupId, StoredGroup> stored = new HashMap<>();

  RoutingTable table = to -> Optional.empty();

  /** How far the time of day is off. An agent's timers begin at it, and do not follow it. */
  Duration clockError = Duration.ZERO;

  /** The number that its neighbours are told. */
  int protocol = Protocol.NUMBER;

  boolean hasOnePort;
  boolean overloaded;

  /** The routers that its table lacks. */
  final Set<NodeId> hidden = new HashSet<>();

  /** What the kernel answers when a group's counters are read. */
  Supplier<MemberCounters> counters = () -> MemberCounters.NONE;

  private final Cluster cluster;
  private final NodeId id;
  private final WriteQueue kernelQueue;
  private Duration agentsClockError = Duration.ZERO;
  private final Queue<Event> backlog = new ArrayDeque<>();
  private final Map<Long, Consumer<Reply>> asked = new HashMap<>();
  private @Nullable Node node;
  private Scheduler.Timer alarm;
  private boolean frozen;
  private Duration timePerEvent = Duration.ZERO;
  private boolean busy;
  private long tickets;

  /** The links as the agent last heard of them. */
  private List<Adjacency> told = List.of();

  Machine(Cluster cluster, NodeId id) {
    this.cluster = cluster;
    this.id = id;
    kernelQueue = new WriteQueue(cluster, "the kernel refused");
    reroute = new Effect.Reroute(id, Set.of());
    disk = new Disk(cluster);
    tallies = new Tallies(cluster, this);
    watches = new Watches(cluster, this);
    alarm = cluster.scheduler().idle();
  }

  public NodeId id() {
    return id;
  }

  public boolean isRunning() {
    return node != null;
  }

  public List<GroupView> groups() {
    return node == null ? List.of() : node.groups();
  }

  public Optional<GroupView> group(String name) {
    return Optional.ofNullable(node).flatMap(running -> running.group(name));
  }

  public Map<GroupId, Reservation> kernel() {
    return Collections.unmodifiableMap(kernel);
  }

  List<Adjacency> told() {
    return told;
  }

  boolean isFrozen() {
    return frozen;
  }

  int unanswered() {
    return asked.size();
  }

  /** Makes a request as an operator. If the agent dies first, no reply comes. */
  public void ask(Request request, Consumer<Reply> then) {
    if (isRunning()) {
      asked.put(++tickets, then);
      submit(new Event.Requested(tickets, request));
    }
  }

  /** Sets the time of day under a running agent. */
  public void stepClock(Duration error) {
    clockError = error;
    submit(new Event.ClockSet(error.minus(agentsClockError)));
  }

  List<LinkView> linksAt(Instant time) {
    return node == null ? List.of() : node.links(time);
  }

  public void setFirewall(TransitFilter rules) {
    firewall = rules;
    submit(new Event.Reconfigured(true));
  }

  /** Sets what a diagnosis of any group finds here. */
  public void setHazards(List<Hazard> found) {
    hazards = found;
    submit(new Event.Reconfigured(false));
  }

  /** Has the hosts of its site join this, and leave all else. */
  public void listen(Interest interest) {
    joined = interest;
    listened.forEach(group -> submit(new Event.Listening(group, joined)));
  }

  /** The allocator does so even if the kernel refuses the reservation. */
  private void tellOfListeners(GroupId group, Optional<Reservation> wanted) {
    if (wanted.stream()
        .flatMap(held -> held.fanouts().keySet().stream())
        .noneMatch(member -> member.node().equals(id))) {
      listened.remove(group);
    } else if (listened.add(group)) {
      submit(new Event.Listening(group, joined));
    }
  }

  String portTo(NodeId neighbour) {
    return hasOnePort ? "lan" : "to-" + neighbour;
  }

  /** Where ordinary routing sends a packet. */
  Optional<NodeId> routeTo(NodeId router) {
    return table.route(router).flatMap(route -> route.nextHops().stream().findFirst());
  }

  public void failKernel(Duration time) {
    kernelQueue.failFor(time);
  }

  public void failDisk(Duration time) {
    disk.queue.failFor(time);
  }

  /** Keeps the agent from running for a while, as a long pause of its process would. */
  public void freeze(Duration time) {
    frozen = true;
    cluster
        .scheduler()
        .after(
            time,
            () -> {
              frozen = false;
              work();
            });
  }

  /** Makes the agent take this long over each event, so that a burst of them has to queue. */
  public void slowDown(Duration perEvent) {
    timePerEvent = perEvent;
  }

  void start() {
    agentsClockError = clockError;
    SavedState saved = disk.open();
    saved.groups().forEach(group -> stored.put(group.id(), group));
    node = new Node(id, saved, cluster.now().plus(agentsClockError));
    promised.putAll(node.reservations());
    kernel.clear();
    kernel.putAll(promised);
    tallies.reset();
    watches.clear();
    networkChanged();
    listened.clear();
    kernel.forEach((group, held) -> tellOfListeners(group, Optional.of(held)));
    if (!reroute.down().isEmpty()) {
      submit(new Event.Rerouted(reroute.down()));
    }
  }

  void kill() {
    node = null;
    kernelQueue.interrupt();
    disk.queue.interrupt();
    alarm.cancel();
    backlog.clear();
    asked.clear();
    promised.clear();
    stored.clear();
    links.replaceAll(
        (neighbour, link) ->
            new Adjacency(
                neighbour,
                link.cost(),
                link.symmetric(),
                link.routed(),
                link.port(),
                link.capacity(),
                link.fault(),
                0,
                0,
                link.traits()));
  }

  void networkChanged() {
    submit(
        new Event.NetworkChanged(
            new Snapshot(table, Set.copyOf(hidden), overloaded), List.copyOf(links.values())));
  }

  boolean takesTransit() {
    return !overloaded && !disk.drained.contains(id);
  }

  private record Snapshot(RoutingTable whole, Set<NodeId> hidden, boolean overloaded)
      implements RoutingTable {
    @Override
    public Optional<Route> route(NodeId to) {
      return hidden.contains(to) ? Optional.empty() : whole.route(to);
    }

    @Override
    public Optional<String> maintenance() {
      return overloaded ? Optional.of("is overloaded") : Optional.empty();
    }
  }

  void submit(Event event) {
    if (isRunning()) {
      backlog.add(event);
      cluster.scheduler().soon(this::work);
    }
  }

  private void work() {
    while (node != null && !frozen && !busy && !backlog.isEmpty()) {
      Event event = backlog.remove();
      if (event instanceof Event.NetworkChanged changed) {
        told = changed.links();
      }
      List<Effect> effects =
          node.handle(cluster.now().plus(agentsClockError), cluster.tap().toNode(this, event));
      node.nextWakeUp().map(due -> due.minus(agentsClockError)).ifPresent(this::wakeAt);
      cluster.tap().fromNode(this, effects).forEach(this::perform);
      cluster.stepped(this);
      busy = !timePerEvent.isZero();
      if (busy) {
        cluster.scheduler().after(timePerEvent, this::resume);
      }
    }
  }

  private void resume() {
    busy = false;
    work();
  }

  private void wakeAt(Instant due) {
    alarm.cancel();
    alarm = cluster.scheduler().at(due, () -> submit(new Event.Tick()));
  }

  private void perform(Effect effect) {
    cluster.performed(this, effect);
    if (effect instanceof Effect.Send send) {
      told.stream()
          .filter(link -> link.neighbour().equals(send.neighbour()))
          .forEach(link -> cluster.discovery.transmit(id, link, send.message()));
    } else if (effect instanceof Effect.Program program) {
      promised.compute(program.group(), (key, old) -> program.reservation().orElse(null));
      kernelQueue.write(
          () -> kernel.compute(program.group(), (key, old) -> program.reservation().orElse(null)),
          completion(program.ticket())
              .andThen(any -> tellOfListeners(program.group(), program.reservation())));
    } else if (effect instanceof Effect.Reroute next) {
      reroute = next;
    } else if (effect instanceof Effect.Store store) {
      stored.compute(store.group(), (key, old) -> store.state().orElse(null));
      disk.store(store.group(), store.state(), completion(store.ticket()));
    } else if (effect instanceof Effect.StoreDrained store) {
      disk.storeDrained(store.neighbours(), completion(store.ticket()));
    } else if (effect instanceof Effect.Flush flush) {
      disk.flush(completion(flush.ticket()));
    } else if (effect instanceof Effect.Compute compute) {
      compute(compute);
    } else if (effect instanceof Effect.Verify verify) {
      boolean same = Objects.equals(kernel.get(verify.group()), promised.get(verify.group()));
      completion(verify.ticket()).accept(same ? List.of() : List.of("the kernel differs"));
    } else if (effect instanceof Effect.Diagnose diagnose) {
      submit(new Event.Diagnosed(diagnose.ticket(), hazards));
    } else if (effect instanceof Effect.Count count) {
      count(count);
    } else if (effect instanceof Effect.Probe probe) {
      submit(new Event.Probed(probe.ticket(), watches.take(probe.group(), probe.step())));
    } else if (effect instanceof Effect.Measure measure) {
      submit(new Event.Measured(measure.ticket(), Optional.of(counters.get())));
    } else if (effect instanceof Effect.Answer answer) {
      Objects.requireNonNull(asked.remove(answer.ticket()), "a request was answered twice")
          .accept(answer.reply());
    } else if (!(effect instanceof Effect.GroupChanged
        || effect instanceof Effect.Repaired
        || effect instanceof Effect.Traced)) {
      throw Invariant.unhandled(effect);
    }
  }

  /** The reading waits behind the kernel's writes, so no two routers read at the same instant. */
  private void count(Effect.Count count) {
    Map<GroupId, Counts> counts = new HashMap<>();
    kernelQueue.write(
        () ->
            count.groups().stream()
                .filter(kernel::containsKey)
                .forEach(group -> counts.put(group, tallies.of(group))),
        problems -> submit(new Event.Counted(count.ticket(), counts)));
  }

  /**
   * The job runs a moment later, so that a node which touched its data meanwhile would be found
   * out.
   */
  private void compute(Effect.Compute compute) {
    Node asker = node;
    cluster
        .scheduler()
        .after(
            cluster.upTo(SLOWEST_JOB),
            () -> {
              if (Objects.equals(asker, node)) {
                compute.job().run();
                completion(compute.ticket()).accept(List.of());
              }
            });
  }

  private Consumer<List<String>> completion(long ticket) {
    return problems -> submit(new Event.Completed(ticket, problems));
  }
}
