package copse.core.registry;

import copse.core.group.Age;
import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.Impairment;
import copse.core.group.Plan;
import copse.core.protocol.Health;
import copse.core.protocol.Notice;
import copse.core.protocol.Status;
import copse.core.runtime.NodeContext;
import copse.core.value.GroupId;
import copse.core.value.Interest;
import copse.core.value.Invariant;
import copse.core.value.Link;
import copse.core.value.Loss;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * All that can happen to a group at one router. Each transition tells the neighbours that it
 * concerns, so news floods along a structure, and each ignores what is outdated, so a late message
 * changes nothing.
 */
public final class Transitions {
  /** The places that are remembered to have lost a group's packets. */
  private static final int MOST_LOSSES = 16;

  private final NodeContext context;
  private final Registry registry;

  public Transitions(NodeContext context, Registry registry) {
    this.context = context;
    this.registry = registry;
  }

  /** Reserves the next epoch. Another that was prepared gives way. */
  public void prepare(Group group, Prepared next, Age age) {
    Invariant.holds(
        !next.local().plan().version().deleted(), "a group that has ended has no structure");
    Invariant.holds(
        group.prepared.stream().allMatch(other -> next.epoch().isAfter(other.epoch())),
        "a prepared epoch gives way only to a later one");
    group.birth = group.birth(age, context.now());
    group.prepared.ifPresent(other -> tellBroken(group, other));
    group.prepared = Optional.of(next);
    registry.changed(group);
  }

  /** Steers some more members' traffic by the prepared epoch. */
  public void switchOver(Group group, Set<NodeId> members) {
    Invariant.holds(group.prepared.isPresent(), "only a prepared epoch is switched to");
    group.prepared = group.prepared.map(next -> next.switched(members, context.now()));
    registry.changed(group);
  }

  /** Drops the prepared epoch. Its other routers hear of that from a wave. */
  public void abort(Group group) {
    // The wave does not get past a failed link.
    group
        .prepared
        .filter(next -> !next.lost().isEmpty())
        .ifPresent(next -> tellBroken(group, next));
    group.prepared = Optional.empty();
    registry.changed(group);
  }

  /** Drops the prepared epoch, here and on the rest of its structure. */
  public void discard(Group group) {
    if (group.prepared.isPresent()) {
      tellBroken(group, group.prepared.get());
      group.prepared = Optional.empty();
      registry.changed(group);
    }
  }

  /** Makes the prepared epoch the current one. Its other routers hear of that from a wave. */
  public void commit(Group group, Prepared next) {
    Invariant.holds(group.prepared(next.epoch()).isPresent(), "only a prepared epoch is committed");
    Part local = next.local();
    group.held().ifPresent(old -> tellReplaced(old, local.plan().version(), local.neighbours()));
    group.prepared = Optional.empty();
    replace(group, GroupState.committed(local));
  }

  /** Takes in another router's knowledge of a group, as far as it is newer. */
  public void learn(Status status) {
    GroupVersion version = status.version();
    Group group = registry.get(version.id());
    if (version.deleted()) {
      Optional<GroupVersion> later =
          group.version().filter(own -> own.epoch().isAfter(version.epoch()));
      adopt(group, later.map(own -> own.asDeleted(version.deletedBy())).orElse(version));
      return;
    }
    catchUp(group, version.epoch());
    group.prepared(version.epoch()).ifPresent(next -> commitUnasked(group, next));
    adopt(group, version);
    if (group.plan().isEmpty()
        && group.condition() != Condition.BROKEN
        && group.live().equals(Optional.of(version))) {
      status.plan().ifPresent(plan -> observe(group, plan));
    }
    hear(new Health(version.id(), version.epoch(), status.condition(), Optional.empty()));
  }

  /** Takes in news of one epoch's structure. */
  public void hear(Health health) {
    hear(health, context.self());
  }

  /** The same, from a neighbour, who is not told it back. */
  public void hear(Health health, NodeId informant) {
    Group group = registry.get(health.group());
    catchUp(group, health.epoch());
    if (health.isInDoubt()) {
      hearDoubt(group, health, informant);
      return;
    }
    Optional<Prepared> next = group.prepared(health.epoch());
    if (next.isPresent() && health.condition() == Condition.BROKEN) {
      discard(group);
    } else {
      next.ifPresent(prepared -> commitUnasked(group, prepared));
    }
    if (group.live().filter(version -> version.epoch().equals(health.epoch())).isPresent()) {
      failOver(group, health.failed(), health.cause(), informant);
      worsen(group, health.condition(), health.cause(), informant);
    }
  }

  /**
   * Ends a slot, here and on the rest of the structure, which leaves the kernels and stays booked.
   * One that was only borrowed is released.
   */
  public void waitFor(Group group, long slot) {
    GroupVersion before = group.live().orElseThrow();
    GroupVersion next = before.waitingFor(slot);
    Invariant.holds(next.epoch().follows(before.epoch()), "slots only advance");
    if (before.epoch().phase().isBorrowing()) {
      adopt(group, next);
    } else {
      group.state = group.state.waiting(next);
      group.impairments = Collections.emptySortedMap();
      group.timing = Timing.EARLY;
      registry.changed(group);
      group.held().ifPresent(local -> tell(local, group.health().orElseThrow()));
    }
  }

  /** Records how near its slot is. */
  public void time(Group group, Timing timing) {
    if (group.timing != timing) {
      group.timing = timing;
      registry.changed(group);
    }
  }

  /** Follows another router that has seen a slot of this structure end. */
  private void catchUp(Group group, Epoch theirs) {
    group
        .prepared
        .filter(next -> theirs.follows(next.epoch()))
        .ifPresent(next -> commit(group, next));
    if (group.live().filter(own -> theirs.follows(own.epoch())).isPresent()) {
      waitFor(group, theirs.phase().slot());
    }
  }

  /** Asks for a new structure, here and on the rest of the current one, which carries on. */
  public void strain(Group group, Refusal cause) {
    worsen(group, Condition.STRAINED, Optional.of(cause), context.self());
  }

  /**
   * Gives up whatever the group has on one link, which breaks the structures that use it, unless
   * standby links or a twin make up for it.
   */
  public void sever(Group group, NodeId neighbour, Refusal cause) {
    if (group.prepared.filter(next -> next.local().uses(neighbour)).isPresent()) {
      discard(group);
    }
    severHeld(group, neighbour, cause);
  }

  /**
   * As {@link #sever}, for a link that is down. Other routers may have committed an epoch that is
   * only prepared here, and must not be told that it is broken if its standby links can carry it.
   */
  public void loseLink(Group group, NodeId neighbour, Refusal cause) {
    if (group.prepared.filter(next -> next.local().uses(neighbour)).isPresent()) {
      doubt(group, Set.of(context.linkTo(neighbour)), Optional.of(cause), context.self());
    }
    severHeld(group, neighbour, cause);
  }

  /** Has a protected group do without a link that is down, and any others of its own that are. */
  public void doWithout(Group group, Link link, Set<Link> allDown) {
    Refusal cause = new Refusal.LinkClosed(link, Refusal.LinkClosed.Cause.DOWN);
    failOver(group, allDown, Optional.of(cause), context.self());
  }

  private void severHeld(Group group, NodeId neighbour, Refusal cause) {
    failOver(group, Set.of(context.linkTo(neighbour)), Optional.of(cause), context.self());
    if (group.held().filter(local -> local.uses(neighbour)).isPresent()) {
      worsen(group, Condition.BROKEN, Optional.of(cause), context.self());
      enter(group, group.state.without(neighbour));
    }
  }

  /** Releases a broken structure. */
  public void release(Group group) {
    if (group.condition() == Condition.BROKEN) {
      enter(group, group.state.released(context.self()));
    }
  }

  /** Records why a repair failed, for the operator to see. */
  public void explain(Group group, Refusal trouble, SortedMap<NodeId, Refusal> stranded) {
    enter(group, group.state.explained(trouble, stranded));
  }

  /** Records what a router has found to impair the committed structure, or that it has passed. */
  public void impair(Group group, NodeId finder, Optional<Impairment> impairment) {
    if (!impairment.equals(group.impairment(finder))) {
      group.impairments = new TreeMap<>(group.impairments);
      group.impairments.compute(finder, (same, old) -> impairment.orElse(null));
      registry.changed(group);
    }
  }

  /** Records what the members' sites listen to. */
  public void listen(Group group, Map<NodeId, Interest> interests) {
    if (!interests.equals(group.interests)) {
      group.interests = interests;
      registry.changed(group);
    }
  }

  /** Records the latest total for a place. */
  public void noteLoss(Group group, Loss loss) {
    group.losses =
        Stream.concat(Stream.of(loss), group.losses.stream().filter(other -> !other.isAt(loss)))
            .limit(MOST_LOSSES)
            .toList();
  }

  /** Ends a group whose time is up. */
  public void end(Group group) {
    end(group, "");
  }

  /** Deletes the group here, and along its structures. */
  public void end(Group group, String by) {
    group
        .version()
        .or(() -> group.prepared.map(next -> next.local().plan().version()))
        .ifPresent(version -> adopt(group, version.asDeleted(by)));
  }

  /** Deletes the group on an operator's word. All its keepers are owed the news. */
  public void delete(Group group, String by) {
    GroupVersion version = group.version().orElseThrow();
    group.tombstone = new Tombstone(Optional.of(context.now()), group.owed());
    owe(group, version.keepers());
    end(group, by);
  }

  /** Notes routers that must be told the group's latest version until they confirm. */
  public void owe(Group group, Set<NodeId> routers) {
    Set<NodeId> owed = new TreeSet<>(group.owed());
    owed.addAll(routers);
    group.tombstone = group.tombstone.owing(owed);
    registry.changed(group);
  }

  /** Notes that routers have confirmed, or are given up. */
  public void settle(Group group, Set<NodeId> routers) {
    Set<NodeId> owed = new TreeSet<>(group.owed());
    if (owed.removeAll(routers)) {
      Optional<Instant> since =
          group.version().filter(GroupVersion::deleted).map(ended -> context.now());
      group.tombstone = new Tombstone(group.tombstone.since().or(() -> since), owed);
      registry.changed(group);
    }
  }

  /** Stops remembering that the group ended or went on without this router. */
  public void forget(Group group) {
    group.tombstone = new Tombstone(Optional.empty(), group.owed());
    registry.changed(group);
  }

  /**
   * Has a protected group, or one with a twin, do without some links. That takes no search and no
   * answer from anyone: the news floods along the reserved links, and each router turns its next
   * hops as it passes.
   */
  private void failOver(Group group, Set<Link> links, Optional<Refusal> cause, NodeId informant) {
    Optional<Part> held = group.working().filter(Part::outlivesLinks);
    if (held.isEmpty() || held.get().failed().containsAll(links)) {
      return;
    }
    Part rest = held.get().failing(links);
    if (rest.failed().equals(held.get().failed())) {
      return;
    }
    tell(
        held.get().without(informant),
        new Health(group.id(), rest.epoch(), Condition.STRAINED, cause, rest.failed()));
    enter(group, group.state.failedOver(rest, cause));
    if (!rest.isWhole()) {
      worsen(group, Condition.BROKEN, cause, context.self());
    }
  }

  /**
   * Passes on that a prepared epoch has lost links. The news ends at a router that has committed
   * the epoch, which fails over, or at its author, which has not and now never will.
   */
  private void doubt(Group group, Set<Link> links, Optional<Refusal> cause, NodeId informant) {
    Prepared before = group.prepared.orElseThrow();
    if (before.lost().containsAll(links)) {
      return;
    }
    Prepared next = before.losing(links);
    Part rest = next.local().failing(next.lost());
    if (rest.outlivesLinks() && rest.isWhole() && !next.epoch().author().equals(context.self())) {
      group.prepared = Optional.of(next);
      tell(
          rest.without(informant),
          new Health(group.id(), next.epoch(), Condition.BROKEN, cause, next.lost()));
    } else {
      discard(group);
    }
  }

  private void hearDoubt(Group group, Health news, NodeId informant) {
    if (group.prepared(news.epoch()).isPresent()) {
      doubt(group, news.failed(), news.cause(), informant);
    } else if (group.working().filter(local -> local.epoch().equals(news.epoch())).isPresent()) {
      failOver(group, news.failed(), news.cause(), informant);
      context.send(informant, group.health().orElseThrow());
    } else {
      context.send(informant, broken(group.id(), news.epoch()));
    }
  }

  private void worsen(Group group, Condition condition, Optional<Refusal> cause, NodeId informant) {
    if (condition.compareTo(group.condition()) > 0) {
      Health news = new Health(group.id(), group.version().orElseThrow().epoch(), condition, cause);
      group.held().ifPresent(local -> tell(local.without(informant), news));
      enter(group, group.state.worsened(condition, cause));
    }
  }

  /** Commits an epoch that turns out to be committed elsewhere, though its wave never came. */
  private void commitUnasked(Group group, Prepared next) {
    commit(group, next);
    tell(next.local(), group.health().orElseThrow());
  }

  /** Moves to a later version, of whose structure this router has no part. */
  private void adopt(Group group, GroupVersion version) {
    if (!group.version().stream().allMatch(version::supersedes)) {
      return;
    }
    group.held().ifPresent(old -> tellReplaced(old, version, Set.of()));
    Optional<Part> overtaken =
        group
            .prepared
            .map(Prepared::local)
            .filter(next -> !next.plan().version().supersedes(version));
    if (overtaken.isPresent()) {
      tellReplaced(overtaken.get(), version, Set.of());
      group.prepared = Optional.empty();
    }
    replace(group, GroupState.adopted(version, context.self()));
  }

  /**
   * Keeps a plan to show. One that counts on this router, which holds nothing for it, is broken.
   */
  private void observe(Group group, Plan plan) {
    enter(
        group,
        Part.of(plan, context.self()).isPresent()
            ? group.state.worsened(Condition.BROKEN, Optional.empty())
            : group.state.observed(plan));
  }

  private void replace(Group group, GroupState next) {
    GroupVersion version = next.version().orElseThrow();
    Invariant.holds(
        group.version().stream().allMatch(version::supersedes), "versions only advance");
    group.tombstone =
        group.tombstone.after(group.version(), version, context.self(), context.now());
    group.impairments = Collections.emptySortedMap();
    group.timing = Timing.EARLY;
    enter(group, next);
  }

  private void enter(Group group, GroupState next) {
    if (next.hold() != group.state.hold() || !next.version().equals(group.version())) {
      context.move(group.id(), group.state.hold(), next.hold());
    }
    group.state = next;
    registry.changed(group);
  }

  private void tellReplaced(Part old, GroupVersion version, Set<NodeId> except) {
    old.neighbours().stream()
        .filter(neighbour -> !except.contains(neighbour))
        .forEach(neighbour -> context.send(neighbour, new Notice(version)));
  }

  private void tellBroken(Group group, Prepared next) {
    tell(next.local(), broken(group.id(), next.epoch()));
  }

  private static Health broken(GroupId group, Epoch epoch) {
    return new Health(group, epoch, Condition.BROKEN, Optional.empty());
  }

  private void tell(Part local, Health news) {
    local.neighbours().forEach(neighbour -> context.send(neighbour, news));
  }
}
