package copse.agent.admin;

import static java.util.concurrent.CompletableFuture.completedFuture;

import copse.agent.doctor.Diagnosis;
import copse.agent.state.HistoryFile;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.network.Adjacency;
import copse.core.network.LinkTraits;
import copse.core.network.Route;
import copse.core.structure.Cargo;
import copse.core.structure.Sizing;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Loss;
import copse.core.value.Member;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** An agent on the line oslo - bern - rome, which answers requests as the test says. */
public final class FakeAgent implements AgentPort {
  public static final NodeId OSLO = NodeId.parse("10.0.0.1");
  public static final NodeId BERN = NodeId.parse("10.0.0.2");
  public static final NodeId ROME = NodeId.parse("10.0.0.3");
  public static final Bandwidth TEN_MBIT = Bandwidth.parse("10M");

  public final List<GroupView> groups = new CopyOnWriteArrayList<>();
  public volatile CompletableFuture<List<QueueCounters>> traffic = completedFuture(List.of());
  public final Map<GroupId, List<Loss>> losses = new ConcurrentHashMap<>();
  public volatile CompletableFuture<Void> running = completedFuture(null);

  public final Map<NodeId, String> names =
      new ConcurrentHashMap<>(Map.of(OSLO, "oslo", BERN, "bern", ROME, "rome"));
  final List<String> tags = new CopyOnWriteArrayList<>(List.of("satellite", "sea"));
  final List<Request> submitted = Collections.synchronizedList(new ArrayList<>());
  volatile CompletableFuture<Reply> reply = completedFuture(new Reply.Done(view("video")));
  final Semaphore arrivals = new Semaphore(0);
  volatile Consumer<GroupView> listener = view -> {};

  /** The routers in the directory, and the agents that answer among them. */
  final List<NodeId> directory = new CopyOnWriteArrayList<>();

  final Map<NodeId, FakeAgent> others = new ConcurrentHashMap<>();
  final List<Request.Forward> forwarded = Collections.synchronizedList(new ArrayList<>());
  final List<Instant> linksAskedFor = new CopyOnWriteArrayList<>();
  volatile BiFunction<NodeId, Payload, CompletableFuture<Payload>> server =
      (origin, call) -> completedFuture(new Payload(new byte[0]));
  private final HistoryFile history = new HistoryFile(Path.of("/nonexistent"));
  private final NodeId self;

  public FakeAgent() {
    this(OSLO);
  }

  FakeAgent(NodeId self) {
    this.self = self;
  }

  public static GroupView view(String name) {
    return view(name, GroupView.State.UP);
  }

  public static GroupView view(String name, GroupView.State state) {
    return view(
        name,
        state,
        new GroupSpec(
            List.of(Member.loopback(OSLO), Member.loopback(ROME)),
            TEN_MBIT,
            new Goal(Algorithm.LEAN, Optional.empty(), Optional.empty(), false),
            false,
            Optional.empty()));
  }

  /** A group whose structure stands and serves all members, but is at fault at a router. */
  public static GroupView impaired(String name, NodeId router, String problem, boolean bypassed) {
    GroupView sound = view(name);
    return new GroupView(
        sound.version(),
        GroupView.State.DEGRADED,
        sound.role(),
        sound.plan(),
        sound.absent(),
        Optional.of(new Refusal.PathFault(router, List.of(), problem)),
        sound.born(),
        Set.of(),
        bypassed);
  }

  public static GroupView booked(String name, Schedule schedule, Optional<Refusal> trouble) {
    GroupView sound =
        view(
            name,
            GroupView.State.BOOKED,
            view(name).version().spec().booked(Optional.of(schedule)));
    return new GroupView(
        sound.version(),
        sound.state(),
        sound.role(),
        sound.plan(),
        sound.absent(),
        trouble,
        sound.born());
  }

  /** Joins oslo and rome, which are 5 apart, by links of cost 2 and 4. */
  static GroupView view(String name, GroupView.State state, GroupSpec spec) {
    GroupVersion version =
        new GroupVersion(new GroupId(name, OSLO, 1_000), new Epoch(1, 1, OSLO), spec, false);
    Distance apart = new Distance(5);
    Structure structure =
        new Structure(
            new Subgraph(
                Map.of(
                    new Link(OSLO, BERN), new Distance(2), new Link(BERN, ROME), new Distance(4))),
            OSLO,
            new TreeMap<>(
                Map.of(
                    OSLO, new Standing(Distance.ZERO, apart, apart),
                    ROME, new Standing(apart, apart, apart))),
            true,
            false,
            41);
    return new GroupView(
        version,
        state,
        GroupView.Role.MEMBER,
        Optional.of(
            new Plan(
                version,
                structure,
                new TreeMap<>(),
                version
                    .spec()
                    .memberRates()
                    .map(rates -> Sizing.of(structure, rates, Cargo.UNICAST)))),
        new TreeMap<>(),
        Optional.empty(),
        version.id().created());
  }

  @Override
  public CompletableFuture<Reply> submit(Request request) {
    if (request instanceof Request.Forward forward) {
      forwarded.add(forward);
      FakeAgent other = others.get(forward.router());
      return other == null
          ? completedFuture(new Reply.Refused(new Refusal.TimedOut("an answer")))
          : other.server.apply(self, forward.request()).thenApply(Reply.Forwarded::new);
    }
    submitted.add(request);
    arrivals.release();
    return reply;
  }

  @Override
  public CompletableFuture<List<GroupView>> groups() {
    return running.thenApply(yes -> List.copyOf(groups));
  }

  @Override
  public CompletableFuture<Optional<GroupView>> group(String name) {
    return completedFuture(
        groups.stream().filter(view -> view.version().id().name().equals(name)).findFirst());
  }

  @Override
  public CompletableFuture<List<LinkView>> links() {
    Adjacency link =
        new Adjacency(BERN, new Distance(2), true, "eth1", Bandwidth.parse("48M"), 1)
            .with(
                new LinkTraits(
                    Optional.of(Delay.ofMillis(4)),
                    Optional.of(Delay.ofMillis(3.5)),
                    Set.of("sea"),
                    Set.of("duct")));
    return completedFuture(
        List.of(
            new LinkView(
                link,
                Duplex.both(TEN_MBIT),
                Bandwidth.parse("38M"),
                Optional.empty(),
                true,
                false,
                List.of("video"))));
  }

  @Override
  public CompletableFuture<NodeStatus> status() {
    return completedFuture(
        new NodeStatus(
            OSLO,
            "oslo",
            "1.2.3",
            Instant.ofEpochSecond(1_000),
            "frr",
            Optional.of(Instant.now()),
            Optional.of(Instant.ofEpochSecond(2_000_000_000)),
            List.of(),
            List.of("the disk is full"),
            Optional.empty()));
  }

  @Override
  public CompletableFuture<List<Diagnosis>> examineHost() {
    return completedFuture(
        List.of(
            Diagnosis.ok("kernel", "nothing is missing"),
            Diagnosis.failure("forwarding", "it is off", "turn it on")));
  }

  @Override
  public CompletableFuture<List<Neighbour>> neighbours() {
    Optional<Instant> since = Optional.of(Instant.ofEpochSecond(1_001));
    return completedFuture(
        List.of(
            new Neighbour(Optional.of(BERN), "eth1", "192.0.2.2", since, Optional.empty()),
            new Neighbour(
                Optional.empty(), "eth2", "192.0.2.6", Optional.empty(), Optional.of("refused"))));
  }

  @Override
  public CompletableFuture<SortedMap<NodeId, Route>> routes() {
    return completedFuture(
        new TreeMap<>(
            Map.of(
                BERN, new Route(new Distance(2), List.of(BERN), List.of()),
                ROME, new Route(new Distance(5), List.of(), List.of("192.0.2.6 on eth2")))));
  }

  @Override
  public CompletableFuture<List<QueueCounters>> traffic() {
    return traffic;
  }

  @Override
  public CompletableFuture<Map<GroupId, MemberCounters>> metered() {
    return completedFuture(Map.of(view("call").version().id(), new MemberCounters(700, 60, 5)));
  }

  @Override
  public CompletableFuture<Map<GroupId, List<Loss>>> losses() {
    return completedFuture(Map.copyOf(losses));
  }

  @Override
  public CompletableFuture<List<NodeId>> resolve(String word) {
    List<NodeId> named =
        names.keySet().stream().filter(id -> nameOf(id).equalsIgnoreCase(word)).sorted().toList();
    return completedFuture(
        Address.tryParse(word).map(address -> List.of(new NodeId(address))).orElse(named));
  }

  @Override
  public Collection<String> knownNames() {
    return names.values();
  }

  @Override
  public Set<String> knownTags() {
    return Set.copyOf(tags);
  }

  @Override
  public List<Prefix> defaultPrefixes(NodeId router) {
    return Member.loopback(router).prefixes();
  }

  @Override
  public String nameOf(NodeId router) {
    return names.getOrDefault(router, router.toString());
  }

  @Override
  public void onGroupChange(Consumer<GroupView> listener) {
    this.listener = listener;
  }

  @Override
  public NodeId self() {
    return self;
  }

  @Override
  public Optional<String> routingProblem() {
    return Optional.empty();
  }

  @Override
  public CompletableFuture<List<LinkView>> links(Instant at) {
    linksAskedFor.add(at);
    return links();
  }

  @Override
  public List<NodeId> otherRouters() {
    return directory;
  }

  @Override
  public void onForwarded(BiFunction<NodeId, Payload, CompletableFuture<Payload>> server) {
    this.server = server;
  }

  @Override
  public HistoryFile history() {
    return history;
  }
}
