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

  /** A port's link, or else the way from it through the firewall. */
  private record Place(String port, boolean isLink) {}

  /** A comparison, which goes on for as long as its counters are the same ones. */
  private record Open(List<Long> series, Deficit deficit) {}

  private record Account(Part part, Map<Place, Open> places) {}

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
      accounts.put(group.id(), new Account(part, new HashMap<>()));
      want(group.id(), 1);
    }
  }

  public void busy(Set<GroupId> groups) {
    groups.stream().filter(accounts::containsKey).forEach(id -> want(id, ROUNDS_AFTER_TRAFFIC));
  }

  public void answer(NodeId asker, Call.Count question, Consumer<Response.Result> reply) {
    count(
        question.groups().keySet(),
        counts -> {
          Adjacency link = context.view().links().get(asker);
          Map<GroupId, Response.Counted.Taken> taken = new TreeMap<>();
          counts.forEach(
              (id, own) -> {
                if (link != null
                    && settled(registry.get(id))
                        .filter(
                            part ->
                                part.uses(asker) && part.epoch().equals(question.groups().get(id)))
                        .isPresent()) {
                  taken.put(
                      id,
                      new Response.Counted.Taken(
                          of(own.taken(), link.port()), own.takenTcp(), own.series()));
                }
              });
          reply.accept(new Response.Counted(taken));
        });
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

  private void round() {
    Map<GroupId, Account> groups = new TreeMap<>();
    due.keySet()
        .forEach(
            id ->
                Optional.ofNullable(accounts.get(id))
                    .ifPresent(account -> groups.put(id, account)));
    due.replaceAll((id, rounds) -> rounds - 1);
    due.values().removeIf(rounds -> rounds == 0);
    Instant next = context.now().plus(Timeouts.COUNT);
    Runnable done =
        () -> {
          isRunning = !due.isEmpty();
          if (isRunning) {
            context.scheduler().at(next, this::round);
          }
        };
    count(
        groups.keySet(),
        before -> {
          groups.keySet().retainAll(before.keySet());
          calls.askEach(
              questions(groups),
              Timeouts.COUNT,
              answers ->
                  count(
                      groups.keySet(),
                      after -> {
                        groups.forEach(
                            (id, account) -> {
                              Counts first = before.get(id);
                              Counts last = after.get(id);
                              if (first != null
                                  && last != null
                                  && first.series() == last.series()
                                  && account.equals(accounts.get(id))) {
                                compare(id, account, first, last, answers);
                              }
                            });
                        done.run();
                      }));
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

  private void compare(
      GroupId id,
      Account account,
      Counts before,
      Counts after,
      Map<NodeId, Response.Result> answers) {
    Map<String, List<Adjacency>> ports = new TreeMap<>(Map.of(Counts.SITE, List.of()));
    for (NodeId next : account.part.neighbours()) {
      Optional.ofNullable(context.view().links().get(next))
          .ifPresent(
              link -> ports.computeIfAbsent(link.port(), first -> new ArrayList<>()).add(link));
    }
    ports.forEach(
        (port, links) -> {
          List<NodeId> neighbours = links.stream().map(Adjacency::neighbour).toList();
          Deficit.Reading inside =
              new Deficit.Reading(
                  of(before.entered(), port),
                  of(before.left(), port),
                  of(after.entered(), port),
                  0,
                  context.now());
          advance(
                  id,
                  account,
                  new Place(port, false),
                  List.of(before.series()),
                  inside,
                  Optional.empty())
              .filter(deficit -> neighbours.isEmpty() ? deficit.isHeavy() : deficit.isLasting())
              .ifPresent(
                  deficit -> rechecks.firewallLoses(id, neighbours.stream().findFirst(), deficit));
          if (!links.isEmpty()) {
            compareLink(id, account, links, before, after, answers);
          }
        });
  }

  /** Neighbours on one port share its classes, so their counts are added up. */
  private void compareLink(
      GroupId id,
      Account account,
      List<Adjacency> links,
      Counts before,
      Counts after,
      Map<NodeId, Response.Result> answers) {
    List<Long> series = new ArrayList<>(List.of(before.series()));
    Volume taken = Volume.ZERO;
    long tcp = 0;
    Bandwidth reserved = Bandwidth.ZERO;
    for (Adjacency link : links) {
      Response.Counted.Taken theirs =
          answers.get(link.neighbour()) instanceof Response.Counted counted
              ? counted.groups().get(id)
              : null;
      if (theirs == null) {
        return;
      }
      series.add(theirs.series());
      taken = taken.plus(theirs.volume());
      tcp += theirs.tcpPackets();
      reserved = reserved.plus(account.part.plan().rates(context.self(), link.neighbour()).out());
    }
    String port = links.get(0).port();
    NodeId neighbour = links.get(0).neighbour();
    Deficit.Reading reading =
        new Deficit.Reading(
            of(before.sent(), port), taken, of(after.sent(), port), tcp, context.now());
    Deficit deficit =
        advance(id, account, new Place(port, true), series, reading, Optional.of(neighbour))
            .orElse(null);
    if (deficit != null && deficit.isLasting() && !deficit.hasDelivered(reserved)) {
      rechecks.linkLoses(id, neighbour, deficit);
    }
  }

  /** Returns the deficit if it has grown. */
  private Optional<Deficit> advance(
      GroupId id,
      Account account,
      Place place,
      List<Long> series,
      Deficit.Reading reading,
      Optional<NodeId> neighbour) {
    Open open = account.places.get(place);
    if (open == null || !open.series.equals(series)) {
      account.places.put(place, new Open(series, new Deficit(reading)));
      return Optional.empty();
    }
    long lost = open.deficit.advance(reading);
    if (lost == 0) {
      return Optional.empty();
    }
    bulletins.lost(id, neighbour, lost);
    return Optional.of(open.deficit);
  }

  private void count(Set<GroupId> groups, Consumer<Map<GroupId, Counts>> then) {
    if (groups.isEmpty()) {
      then.accept(Map.of());
    } else {
      context.await(
          ticket -> new Effect.Count(ticket, Set.copyOf(groups)),
          Event.Counted.class,
          counted -> then.accept(counted.counts()));
    }
  }

  private static Volume of(Map<String, Volume> byPort, String port) {
    return byPort.getOrDefault(port, Volume.ZERO);
  }
}
