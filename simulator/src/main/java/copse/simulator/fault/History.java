package copse.simulator.fault;

import copse.core.api.Edit;
import copse.core.api.Effect;
import copse.core.api.Request;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.network.Envelope;
import copse.core.protocol.Response;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Priority;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.core.value.Shortage;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Watches everything that the agents write and send, and judges what no single moment shows: that
 * epochs are unique, groups last their time and accepted changes last.
 */
final class History {
  /**
   * What the ordinary errors of clocks, and the time that a create takes, may take off a lifetime.
   */
  private static final Duration LIFETIME_TOLERANCE = Duration.ofSeconds(10);

  private final Cluster cluster;
  private final Map<Key, Entry> epochs = new HashMap<>();
  private final Map<GroupId, Instant> firstPrepared = new HashMap<>();
  private final Map<GroupId, Optional<Duration>> firstLifetimes = new HashMap<>();
  private final Map<GroupId, Instant> earliestEnds = new HashMap<>();
  private final Set<GroupId> deletedOnRequest = new HashSet<>();
  private final List<Accepted> accepted = new ArrayList<>();

  /** The routers that have held each revision of a group as committed. */
  private final Map<GroupId, Map<Long, Set<NodeId>>> committed = new HashMap<>();

  /** An epoch stays the same one as its slots end. */
  private record Key(GroupId group, Epoch epoch) {
    Key {
      epoch = epoch.waitingFor(0);
    }
  }

  private record Entry(Plan plan, Optional<Epoch> base, Instant prepared) {}

  private final Map<String, Priority> highestByName = new HashMap<>();
  private final Map<GroupId, Priority> priorities = new HashMap<>();

  private record Accepted(GroupVersion version, Edit edit) {}

  History(Cluster cluster) {
    this.cluster = cluster;
  }

  void createRequested(Request.Create create) {
    highestByName.merge(
        create.name(), create.spec().priority(), (one, other) -> one.isAbove(other) ? one : other);
  }

  /** The group may be given a lifetime that ends then, or a little later. */
  void endRequested(GroupId group, Instant end) {
    earliestEnds.merge(group, end, (one, other) -> one.isBefore(other) ? one : other);
  }

  void deleteRequested(GroupId group) {
    deletedOnRequest.add(group);
  }

  void accepted(GroupVersion version, Edit edit) {
    accepted.add(new Accepted(version, edit));
  }

  void observe(Machine machine, Effect effect) {

    checkDisplacement(effect);
    checkOffered(machine, effect);
    if (effect instanceof Effect.Store store) {
      store.state().ifPresent(state -> stored(machine, state));
      store.state().flatMap(StoredGroup::prepared).ifPresent(this::checkVictims);
    }
  }

  private void checkVictims(Plan plan) {
    Priority own = plan.version().spec().priority();
    priorities.put(plan.version().id(), own);
    for (GroupId victim : plan.displaced()) {
      Violation.unless(
          own.isAbove(priorities.getOrDefault(victim, own)),
          () -> "wrong victim: " + victim + " of " + plan.version());
    }
  }

  /**
   * A router offers a group as a victim only if it carries that group, and is not just standing by.
   */
  private static void checkOffered(Machine machine, Effect effect) {
    if (effect instanceof Effect.Send send
        && send.message() instanceof Envelope envelope
        && envelope.hops() == 1) {
      checkOffered(machine, envelope);
    }
  }

  private static void checkOffered(Machine machine, Envelope envelope) {
    if (envelope.payload() instanceof Response response
        && response.result() instanceof Response.Shortages shortages) {
      Set<GroupId> offered =
          shortages.ports().stream()
              .flatMap(port -> port.holders().stream())
              .map(Shortage.Holder::group)
              .collect(Collectors.toSet());
      machine.groups().stream()
          .flatMap(view -> view.plan().stream())
          .filter(plan -> offered.contains(plan.version().id()))
          .forEach(
              plan ->
                  Violation.unless(
                      plan.structure().active().paths().nodes().contains(machine.id()),
                      () -> "standby offered: " + plan.version().id() + " at " + machine.id()));
    }
  }

  private void checkDisplacement(Effect effect) {
    if (effect instanceof Effect.GroupChanged changed
        && changed.group().trouble().orElse(null) instanceof Refusal.Displaced displaced) {
      Priority own = changed.group().version().spec().priority();
      Violation.unless(
          highestByName.getOrDefault(displaced.by(), own).isAbove(own),
          () -> "displaced by no higher priority: " + changed.group());
    }
  }

  private void stored(Machine machine, StoredGroup state) {
    state.version().ifPresent(version -> holders(version).add(machine.id()));

    state
        .prepared()
        .ifPresent(
            plan -> {
              plan.version()
                  .spec()
                  .schedule()
                  .filter(times -> times.every().isEmpty())
                  .flatMap(Schedule::until)
                  .ifPresent(end -> endRequested(state.id(), end));
              firstPrepared.putIfAbsent(state.id(), cluster.now());
              firstLifetimes.putIfAbsent(state.id(), plan.version().spec().lifetime());
              Entry first =
                  epochs.computeIfAbsent(
                      new Key(state.id(), plan.epoch()),
                      key ->
                          new Entry(plan, state.version().map(GroupVersion::epoch), cluster.now()));
              Violation.unless(
                  first.plan.equals(plan),
                  () -> "epoch used twice: " + first.plan + " and " + plan);
            });
    state
        .version()
        .filter(version -> version.deleted() && !deletedOnRequest.contains(version.id()))
        .ifPresent(this::checkExpired);
  }

  private void checkExpired(GroupVersion version) {
    Duration age =
        cluster.scheduler().since(Objects.requireNonNull(firstPrepared.get(version.id())));
    boolean hasLasted =
        firstLifetimes
            .getOrDefault(version.id(), Optional.empty())
            .filter(time -> time.compareTo(age.plus(LIFETIME_TOLERANCE)) <= 0)
            .isPresent();
    Violation.unless(
        hasLasted
            || cluster
                .now()
                .plus(LIFETIME_TOLERANCE)
                .isAfter(earliestEnds.getOrDefault(version.id(), Instant.MAX)),
        () -> "ended early: after " + age + ", " + version);
  }

  /**
   * Each accepted change is in effect, or the group's last version descends from it. Only a change
   * that was made apart from it may have won instead.
   */
  void checkChangesLasted(Map<GroupId, GroupView> groups) {
    for (Accepted change : accepted) {
      Violation.unless(change.edit.holdsIn(change.version.spec()), () -> "not made: " + change);
      GroupView last = groups.get(change.version.id());
      if (last == null || change.edit.holdsIn(last.version().spec())) {
        continue;
      }
      List<Entry> own = revisions(change.version);
      List<Entry> winning = revisions(last.version());
      Violation.unless(
          winning.contains(own.get(0)) || wereApart(own, winning),
          () -> "undone: " + change + " by " + last.version());
    }
  }

  /** The operators' changes that a version descends from, the latest first. */
  private List<Entry> revisions(GroupVersion version) {
    List<Entry> line = new ArrayList<>();
    for (Optional<Epoch> at = Optional.of(version.epoch()); at.isPresent(); ) {
      Entry entry = Objects.requireNonNull(epochs.get(new Key(version.id(), at.get())));
      if (at.get().revision() == at.get().build()) {
        line.add(entry);
      }
      at = entry.base;
    }
    return line;
  }

  /**
   * Whether some change of one line and some of the other, after they forked, served no member in
   * common that could remember both.
   */
  private boolean wereApart(List<Entry> one, List<Entry> other) {
    return one.stream()
        .filter(mine -> !other.contains(mine))
        .anyMatch(
            mine ->
                other.stream()
                    .filter(theirs -> !one.contains(theirs))
                    .anyMatch(theirs -> haveNoWitness(mine, theirs)));
  }

  private Set<NodeId> holders(GroupVersion version) {
    return committed
        .computeIfAbsent(version.id(), id -> new HashMap<>())
        .computeIfAbsent(version.epoch().revision(), revision -> new HashSet<>());
  }

  /** A member that was parted from a change's leader before the commit came is no witness of it. */
  private boolean haveNoWitness(Entry one, Entry other) {
    boolean parted = other.plan.absent().containsKey(one.plan.epoch().author());
    Instant earlier = Collections.min(List.of(one.prepared, other.prepared));
    return one.plan.structure().members().stream()
        .filter(other.plan.structure().members()::contains)
        .filter(member -> !parted || holders(one.plan.version()).contains(member))
        .allMatch(member -> cluster.machine(member).disk.mayHaveLostWritesSince(earlier));
  }
}
