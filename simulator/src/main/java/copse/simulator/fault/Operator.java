package copse.simulator.fault;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Avoid;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Deliver;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.Match;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Protection;
import copse.core.value.RateTable;
import copse.core.value.RateUpdate;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes random requests at random routers, and remembers what the replies promised. */
final class Operator {
  static final String TAG = "satellite";

  private static final int NAMES = 5;

  private final Cluster cluster;
  private final History history;
  private final SplittableRandom random;
  private final Consumer<Supplier<String>> log;
  private final Set<GroupId> created = new TreeSet<>();
  private final Set<GroupId> mayBeGone = new HashSet<>();
  private final Set<GroupId> gone = new TreeSet<>();

  /**
   * A member of each refused create or join, and of each dry run. Its prefix is like no other's.
   */
  private final Set<Member> neverCreated = new HashSet<>();

  /** How many drains and undrains each router has been asked for. */
  private final Map<NodeId, Integer> drains = new HashMap<>();

  private final boolean booksAhead;
  private int sites;

  Operator(Cluster cluster, History history, boolean booksAhead, Consumer<Supplier<String>> log) {
    this.cluster = cluster;
    this.random = cluster.random();
    this.log = log;
    this.history = history;
    this.booksAhead = booksAhead;
  }

  void act() {
    Machine machine = any(cluster.machines());
    if (machine.isFrozen()) {
      return; // By the time it read the request, a name might mean another group.
    }
    List<GroupView> known = machine.groups();
    int choice = random.nextInt(13);
    if (known.isEmpty() || choice < 3) {
      create(machine);
      return;
    }
    GroupVersion version = machine.group(any(known).version().id().name()).orElseThrow().version();
    String name = version.id().name();
    switch (choice) {
      case 3, 4 ->
          change(machine, name, new Edit.Join(List.of(site(any(cluster.machines()).id()))));
      case 5 -> change(machine, name, new Edit.Leave(List.of(any(version.spec().nodes()))));
      case 6 ->
          change(
              machine,
              name,
              (random.nextInt(3) > 0) == version.spec().memberRates().isPresent()
                  ? rerate(version.spec().nodes(), version.spec().selector())
                  : new Edit.Resize(bandwidth()));
      case 7 -> change(machine, name, new Edit.Reoptimize());
      case 8 ->
          ask(
              machine,
              List.of(
                      new Request.Verify(name),
                      new Request.Diagnose(name),
                      new Request.Measure(name))
                  .get(random.nextInt(3)),
              reply -> {});
      case 9 -> drain(machine);
      case 10 -> {
        if (random.nextInt(6) == 0 && version.spec().schedule().isEmpty()) {
          endSoon(machine, version);
        } else if (booksAhead && random.nextInt(3) == 0) {
          reschedule(machine, version);
        } else {
          change(machine, name, update(version.spec()));
        }
      }
      default -> delete(machine, version.id());
    }
  }

  /** Checks the groups that exist in the end against the replies. */
  void check(Map<GroupId, GroupView> groups) {
    for (GroupId id : created) {
      Violation.unless(groups.containsKey(id) || mayBeGone.contains(id), () -> "lost: " + id);
    }
    groups.forEach(
        (id, view) -> {
          Violation.unless(
              !gone.contains(id) && view.expiry().isEmpty(),
              () -> "still there after its end: " + id);
          Violation.unless(
              view.version().spec().members().stream().noneMatch(neverCreated::contains),
              () -> "there though refused: " + view.version());
        });
  }

  private void create(Machine machine) {
    List<Member> members =
        Stream.generate(() -> any(cluster.machines()).id())
            .distinct()
            .limit(2 + random.nextInt(3))
            .map(this::site)
            .toList();
    Goal goal = goal(members.stream().map(Member::node).toList());
    Optional<Duration> lifetime =
        random.nextInt(6) == 0
            ? Optional.of(
                Duration.ofMillis(1 + random.nextInt(random.nextBoolean() ? 5000 : 60_000)))
            : Optional.empty();
    Selector selector = selector();
    Rates rates =
        random.nextBoolean()
            ? new Rates.PerLink(bandwidth())
            : rates(rerate(members.stream().map(Member::node).toList(), selector));
    if (!selector.multicast().isEmpty() && random.nextInt(3) == 0) {
      selector = selector.withTwin(twin());
      rates = rates(new Edit.Rerate(oneSender(any(members).node()), RateUpdate.NONE));
      goal =
          new Goal(
                  Algorithm.LEAN,
                  goal.givenAlpha().filter(any -> random.nextInt(4) == 0),
                  Optional.empty(),
                  false)
              .within(goal.maxDelay())
              .with(goal.avoid());
    }
    Optional<Schedule> schedule = schedule().filter(any -> lifetime.isEmpty());
    Request.Create create =
        new Request.Create(
            "g" + random.nextInt(NAMES),
            new GroupSpec(members, rates, selector, goal, random.nextInt(10) == 0, lifetime)
                .booked(schedule)
                .with(random.nextBoolean() ? Priority.DEFAULT : new Priority(random.nextInt(8))),
            random.nextInt(12) == 0);
    history.createRequested(create);
    ask(
        machine,
        create,
        reply -> {
          if (create.dryRun() || isRefusal(reply)) {
            neverCreated.add(members.get(0));
          } else if (reply instanceof Reply.Done done && lifetime.isEmpty()) {
            created.add(done.group().version().id());
            noteEnd(done.group().version().id(), schedule);
          }
        });
  }

  private Optional<Schedule> schedule() {
    return booksAhead && random.nextInt(3) > 0
        ? Optional.of(Bookings.any(random, cluster.now()))
        : Optional.empty();
  }

  private void noteEnd(GroupId group, Optional<Schedule> schedule) {
    if (schedule
        .filter(times -> times.slotAfter(cluster.now().plus(Bookings.QUIET)).isEmpty())
        .isPresent()) {
      mayBeGone.add(group);
    }
  }

  private void reschedule(Machine machine, GroupVersion version) {
    Optional<Schedule> schedule = schedule();
    noteEnd(version.id(), schedule);
    change(
        machine,
        version.id().name(),
        new Edit.Update(
            version.spec().lasting(Optional.empty()).booked(schedule),
            Set.of(GroupSetting.SCHEDULE)));
  }

  private List<Prefix> twin() {
    return List.of(
        Prefix.host(
            Audience.address(Audience.ADDRESSES / 2 + random.nextInt(Audience.ADDRESSES / 2))));
  }

  private RateUpdate oneSender(NodeId member) {
    return new RateUpdate(Optional.of(Bandwidth.ZERO), new TreeMap<>(Map.of(member, bandwidth())));
  }

  private Goal goal(List<NodeId> members) {
    Goal goal = shape();
    if (random.nextInt(5) == 0) {
      goal =
          new Goal(
                  Algorithm.LEAN,
                  goal.givenAlpha().filter(any -> random.nextInt(4) == 0),
                  Optional.empty(),
                  goal.allowDetour())
              .with(goal.protection())
              .within(Optional.of(Delay.ofMillis(random.nextInt(3, 12))));
    }
    NodeId other = any(cluster.machines()).id();
    return random.nextInt(6) > 0
        ? goal
        : goal.with(new Avoid(Set.of(TAG), members.contains(other) ? Set.of() : Set.of(other)));
  }

  private Goal shape() {
    return new Goal(
            any(List.of(Algorithm.values())),
            random.nextInt(3) == 0
                ? Optional.<Stretch>empty()
                : Optional.of(new Stretch(any(List.of(1.0, 1.5, 3.0)))),
            Optional.empty(),
            random.nextInt(4) == 0)
        .with(any(List.of(Protection.NONE, Protection.NONE, Protection.LINKS, Protection.ROUTERS)));
  }

  /** Changes some of the settings that the checker can follow. */
  private Edit update(GroupSpec spec) {
    GroupSpec wanted =
        new GroupSpec(
            spec.members(),
            new Rates.PerLink(bandwidth()),
            selector(),
            goal(spec.nodes()),
            random.nextInt(4) == 0,
            Optional.empty());
    Set<GroupSetting> settings =
        EnumSet.complementOf(
            EnumSet.of(
                GroupSetting.MEMBERS,
                GroupSetting.LIFETIME,
                GroupSetting.PRIORITY,
                GroupSetting.SCHEDULE,
                GroupSetting.FILE));
    settings.removeIf(setting -> random.nextBoolean());
    if (!wanted.selector().multicast().isEmpty()
        && spec.rates().senders(spec.nodes()).size() == 1) {
      Selector twinned = wanted.selector().withTwin(twin());
      wanted =
          new GroupSpec(
              spec.members(),
              rates(new Edit.Rerate(oneSender(spec.nodes().get(0)), RateUpdate.NONE)),
              twinned,
              Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
              false,
              Optional.empty());
      settings =
          EnumSet.of(
              GroupSetting.MULTICAST,
              GroupSetting.TWIN,
              GroupSetting.ALGORITHM,
              GroupSetting.PROTECTION);
    }
    return new Edit.Update(wanted, settings);
  }

  private void change(Machine machine, String name, Edit edit) {
    ask(
        machine,
        new Request.Change(name, edit, false),
        reply -> {
          Violation.unless(
              !blamesMatches(reply), () -> "valid but refused: " + edit + ", " + reply);
          if (isRefusal(reply) && edit instanceof Edit.Join join) {
            neverCreated.addAll(join.members());
          } else if (reply instanceof Reply.Done done) {
            history.accepted(done.group().version(), edit);
          }
        });
  }

  /** Gives a group a lifetime from now. */
  private void endSoon(Machine machine, GroupVersion version) {
    Duration left = Duration.ofSeconds(20 + random.nextInt(40));
    mayBeGone.add(version.id());
    Instant earliest = cluster.now().plus(left);
    history.endRequested(version.id(), earliest);
    ask(
        machine,
        new Request.Change(
            version.id().name(),
            new Edit.Update(
                version.spec().lasting(Optional.of(left)), Set.of(GroupSetting.LIFETIME), true),
            false),
        reply -> {});
  }

  /** What the last request about a link was told must be on the disk. */
  private void drain(Machine machine) {
    NodeId neighbour =
        random.nextInt(4) == 0
            ? machine.id()
            : any(cluster.wiresAt(machine.id())).link.opposite(machine.id());
    Request.Drain request = new Request.Drain(neighbour, random.nextInt(3) > 0);
    int number = drains.merge(machine.id(), 1, Integer::sum);
    ask(
        machine,
        request,
        reply ->
            Violation.unless(
                !(reply instanceof Reply.Drained)
                    || drains.getOrDefault(machine.id(), 0) > number
                    || machine.disk.drained.contains(neighbour) == request.drained(),
                () -> "not stored: " + request + " at " + machine.id()));
  }

  private void delete(Machine machine, GroupId id) {
    mayBeGone.add(id);
    history.deleteRequested(id);
    ask(
        machine,
        new Request.Delete(id.name()),
        reply -> {
          if (reply instanceof Reply.Deleted deleted
              && !deleted.unconfirmed().contains(machine.id())) {
            gone.add(id);
          }
        });
  }

  private static boolean blamesMatches(Reply reply) {
    return reply instanceof Reply.Refused refused
        && refused.refusal() instanceof Refusal.Invalid invalid
        && invalid.problem().contains("matches");
  }

  private static boolean isRefusal(Reply reply) {
    return reply instanceof Reply.Refused refused
        && !(refused.refusal() instanceof Refusal.TimedOut);
  }

  private void ask(Machine machine, Request request, Consumer<Reply> then) {
    log.accept(() -> "ask " + machine.id() + " " + request);
    machine.ask(
        request,
        reply -> {
          log.accept(() -> "reply from " + machine.id() + " " + reply);
          then.accept(reply);
        });
  }

  private Member site(NodeId router) {
    return new Member(router, List.of(new Prefix(Address.v4(172 << 24 | ++sites << 8), 24)));
  }

  private Selector selector() {
    List<Match> matches = new ArrayList<>(random.nextInt(5) == 0 ? matches() : List.of());
    if (random.nextInt(3) > 0) {
      return new Selector(matches, List.of());
    }
    if (random.nextInt(4) == 0) {
      matches.add(Match.MULTICAST);
    }
    return new Selector(
        matches,
        List.of(Prefix.host(Audience.address(random.nextInt(Audience.ADDRESSES / 2)))),
        random.nextInt(4) == 0 ? Deliver.ALWAYS : Deliver.LISTENERS);
  }

  /** Now and then as many as a group may have. */
  private List<Match> matches() {
    int first = 1 + random.nextInt(100);
    return random.nextBoolean()
        ? List.of(Match.parse("udp"))
        : IntStream.range(first, first + Limits.MATCHES)
            .mapToObj(port -> Match.parse("udp:" + port))
            .toList();
  }

  /** Rates for a conference, a broadcast or a hose. */
  private Edit.Rerate rerate(List<NodeId> members, Selector selector) {
    Bandwidth usual = new Bandwidth(5_000_000L * random.nextInt(4));
    RateUpdate send =
        new RateUpdate(Optional.of(usual), new TreeMap<>(Map.of(any(members), bandwidth())));
    Bandwidth receive =
        selector.multicast().isEmpty() && random.nextInt(3) == 0
            ? bandwidth()
            : RateTable.UNLIMITED;
    return new Edit.Rerate(send, RateTable.of(receive).asUpdate());
  }

  private static Rates rates(Edit.Rerate given) {
    return Rates.PerMember.BLANK.updated(given.send(), given.receive());
  }

  private Bandwidth bandwidth() {
    return new Bandwidth(10_000_000L * (1 + random.nextInt(6)));
  }

  private <T> T any(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }
}
