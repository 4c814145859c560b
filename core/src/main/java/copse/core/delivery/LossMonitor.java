package copse.core.delivery;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.group.Epoch;
import copse.core.network.Adjacency;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.registry.Registry;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.Bandwidth;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Volume;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Compares, once a second, what each busy group has sent on a port with what the neighbours there
 * have taken, and what went into the router's firewall with what came out. Idle groups cost
 * nothing.
 */
public final class LossMonitor {
  /** Enough for a loss to be proven after the last packet. */
  private static final int ROUNDS_AFTER_TRAFFIC = 3;

  private final NodeContext context;
  private final Registry registry;
  private final Calls calls;
  private final Bulletins bulletins;
  private final Rechecks rechecks;
  private final Map<GroupId, Account> accounts = new HashMap<>();

  /** The groups to compare, and in how many more rounds. */
  private final Map<GroupId, Integer> due = new TreeMap<>();

  private boolean isRunning;
  private long opened;

  /** The link from a port to a neighbour, or else the way from the port through the firewall. */
  private record Place(String port, Optional<NodeId> neighbour) {}

  /** A comparison, which goes on for as long as its counters are the same ones. */
  private record Open(List<Long> series, Deficit deficit) {}

  /**
   * The time for which a router steers by one part. Before and after it, the router may not know
   * the group's packets, so no comparison spans two.
   */
  private static final class Account {
    final Part part;
    final long serial;
    final Map<Place, Open> places = new HashMap<>();

    /** Until then the kernel may count packets that were the group's before. */
    boolean isInKernel;

    Account(Part part, long serial) {
      this.part = part;
      this.serial = serial;
    }
  }

  /** What one round has read of one group. */
  private record Readings(
      GroupId group,
      Account account,
      Counts before,
      Counts after,
      Map<NodeId, Response.Result> answers) {}

  public LossMonitor(
      NodeContext context, Registry registry, Calls calls, Bulletins bulletins, Rechecks rechecks) {
    this.context = context;
    this.registry = registry;
    this.calls = calls;
    this.bulletins = bulletins;
    this.rechecks = rechecks;
  }

  /** A new structure gets one round at once, which its first traffic is then held against. */
  public void review(Group group) {
    Part part = settled(group).orElse(null);
    Account account = accounts.get(group.id());
    if (part == null) {
      accounts.remove(group.id());
    } else if (account == null || !account.part.equals(part)) {
      Account next = new Account(part, ++opened);
      accounts.put(group.id(), next);
      awaitKernel(group.id(), next);
    }
  }

  private void awaitKernel(GroupId id, Account account) {
    if (!account.equals(accounts.get(id))) {
      return;
    }
    registry.whenProgrammed(
        id,
        problems -> {
          if (problems.isEmpty()) {
            account.isInKernel = true;
            want(id, 1);
          } else {
            context.scheduler().after(Timeouts.COUNT, () -> awaitKernel(id, account));
          }
        });
  }

  public void busy(Set<GroupId> groups) {
    groups.stream().filter(accounts::containsKey).forEach(id -> want(id, ROUNDS_AFTER_TRAFFIC));
  }

  public void answer(NodeId asker, Call.Count question, Consumer<Response.Result> reply) {
    Map<GroupId, Account> groups = accountsOf(question.groups().keySet());
    groups
        .entrySet()
        .removeIf(
            each ->
                !each.getValue().part.uses(asker)
                    || !each.getValue().part.epoch().equals(question.groups().get(each.getKey())));
    count(
        groups,
        counts -> {
          Adjacency link = context.view().links().get(asker);
          Map<GroupId, Response.Counted.Taken> taken = new TreeMap<>();
          groups.forEach(
              (id, account) -> {
                Counts own = counts.get(id);
                if (link != null && own != null) {
                  taken.put(
                      id,
                      new Response.Counted.Taken(
                          of(own.taken(), link.port()),
                          own.takenTcp(),
                          (own.series() << Integer.SIZE) + account.serial));
                }
              });
          reply.accept(new Response.Counted(taken));
        });
  }

  private Map<GroupId, Account> accountsOf(Set<GroupId> groups) {
    Map<GroupId, Account> found = new TreeMap<>();
    groups.forEach(id -> found.compute(id, (same, none) -> accounts.get(id)));
    found.values().removeIf(account -> !account.isInKernel);
    return found;
  }

  /** While a group changes, its routers do not agree on which packets are its own. */
  private static Optional<Part> settled(Group group) {
    return group.steering().filter(part -> group.prepared().isEmpty());
  }

  private void want(GroupId id, int rounds) {
    due.merge(id, rounds, Math::max);
    if (!isRunning) {
      isRunning = true;
      context.scheduler().after(Timeouts.FIRST_COUNT, this::round);
    }
  }

  /** Reads this router's counters, then the neighbours', then this router's again. */
  private void round() {
    Map<GroupId, Account> groups = accountsOf(due.keySet());
    due.replaceAll((id, rounds) -> rounds - 1);
    due.values().removeIf(rounds -> rounds == 0);
    Instant next = context.now().plus(Timeouts.COUNT);
    count(
        groups,
        before -> {
          groups.keySet().retainAll(before.keySet());
          calls.askEach(
              questions(groups),
              Timeouts.COUNT,
              answers -> endRound(groups, before, answers, next));
        });
  }

  private void endRound(
      Map<GroupId, Account> groups,
      Map<GroupId, Counts> before,
      Map<NodeId, Response.Result> answers,
      Instant next) {
    count(
        groups,
        after -> {
          groups.forEach(
              (id, account) -> {
                Counts first = before.get(id);
                Counts last = after.get(id);
                if (first != null && last != null && first.series() == last.series()) {
                  compare(new Readings(id, account, first, last, answers));
                }
              });
          isRunning = !due.isEmpty();
          if (isRunning) {
            context.scheduler().at(next, this::round);
          }
        });
  }

  private Map<NodeId, Call.Question> questions(Map<GroupId, Account> groups) {
    Map<NodeId, Map<GroupId, Epoch>> byNeighbour = new TreeMap<>();
    groups.forEach(
        (id, account) ->
            account.part.neighbours().stream()
                .filter(context.view()::canTalkTo)
                .forEach(
                    next ->
                        byNeighbour
                            .computeIfAbsent(next, first -> new TreeMap<>())
                            .put(id, account.part.epoch())));
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    byNeighbour.forEach((next, epochs) -> questions.put(next, new Call.Count(epochs)));
    return questions;
  }

  private void compare(Readings read) {
    Map<String, List<NodeId>> ports = new TreeMap<>(Map.of(Counts.SITE, List.of()));
    for (NodeId next : read.account.part.neighbours()) {
      Optional.ofNullable(context.view().links().get(next))
          .ifPresent(
              link -> ports.computeIfAbsent(link.port(), first -> new ArrayList<>()).add(next));
    }
    ports.forEach(
        (port, neighbours) -> {
          compareFirewall(read, port, neighbours.stream().findFirst());
          if (!neighbours.isEmpty()) {
            compareLink(read, port, neighbours);
          }
        });
  }

  private void compareFirewall(Readings read, String port, Optional<NodeId> from) {
    Deficit.Reading reading =
        new Deficit.Reading(
            of(read.before.entered(), port),
            of(read.before.left(), port),
            of(read.after.entered(), port),
            0,
            context.now());
    advance(read, new Place(port, Optional.empty()), List.of(read.before.series()), reading)
        .filter(from.isEmpty() ? Deficit::isHeavy : Deficit::isLasting)
        .ifPresent(deficit -> rechecks.firewallLoses(read.group, from, deficit));
  }

  /** Neighbours on one port share its classes, so their counts are added up. */
  private void compareLink(Readings read, String port, List<NodeId> neighbours) {
    List<Long> series = new ArrayList<>(List.of(read.before.series()));
    Volume taken = Volume.ZERO;
    long tcp = 0;
    for (NodeId next : neighbours) {
      Response.Counted.Taken theirs =
          read.answers.get(next) instanceof Response.Counted counted
              ? counted.groups().get(read.group)
              : null;
      if (theirs == null) {
        return;
      }
      series.add(theirs.series());
      taken = taken.plus(theirs.volume());
      tcp += theirs.tcpPackets();
    }
    Bandwidth reserved =
        neighbours.stream()
            .map(next -> read.account.part.plan().rates(context.self(), next).out())
            .reduce(Bandwidth.ZERO, Bandwidth::plus);
    Deficit.Reading reading =
        new Deficit.Reading(
            of(read.before.sent(), port), taken, of(read.after.sent(), port), tcp, context.now());
    advance(read, new Place(port, Optional.of(neighbours.get(0))), series, reading)
        .filter(deficit -> deficit.isLasting() && !deficit.hasDelivered(reserved))
        .ifPresent(deficit -> rechecks.linkLoses(read.group, neighbours.get(0), deficit));
  }

  /** Returns the deficit if it has grown. */
  private Optional<Deficit> advance(
      Readings read, Place place, List<Long> series, Deficit.Reading reading) {
    Open open = read.account.places.get(place);
    if (open == null || !open.series.equals(series)) {
      read.account.places.put(place, new Open(series, new Deficit(reading)));
      return Optional.empty();
    }
    long lost = open.deficit.advance(reading);
    if (lost == 0) {
      return Optional.empty();
    }
    bulletins.lost(read.group, place.neighbour, lost);
    return Optional.of(open.deficit);
  }

  /** Leaves out the groups whose accounts have been closed by the time that the kernel answers. */
  private void count(Map<GroupId, Account> groups, Consumer<Map<GroupId, Counts>> then) {
    if (groups.isEmpty()) {
      then.accept(Map.of());
      return;
    }
    context.await(
        ticket -> new Effect.Count(ticket, Set.copyOf(groups.keySet())),
        Event.Counted.class,
        counted -> {
          Map<GroupId, Counts> counts = new HashMap<>(counted.counts());
          counts.keySet().removeIf(id -> !Objects.equals(groups.get(id), accounts.get(id)));
          then.accept(counts);
        });
  }

  private static Volume of(Map<String, Volume> byPort, String port) {
    return byPort.getOrDefault(port, Volume.ZERO);
  }
}
