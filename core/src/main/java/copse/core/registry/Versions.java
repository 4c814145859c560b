package copse.core.registry;

import copse.core.group.Charter;
import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.network.Message;
import copse.core.protocol.Health;
import copse.core.protocol.Notice;
import copse.core.protocol.Status;
import copse.core.runtime.Router;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.Optional;
import java.util.SortedMap;

/**
 * The transitions of a group at one router. Each tells the neighbours that it concerns, so news
 * floods along a structure, and each ignores what is outdated, so a late message changes nothing.
 */
public final class Versions {
  private final Router router;
  private final Registry registry;

  public Versions(Router router, Registry registry) {
    this.router = router;
    this.registry = registry;
  }

  /** Reserves the next epoch, or updates it. Another that was prepared gives way. */
  public void prepare(Group group, Prepared next) {
    group
        .prepared()
        .filter(other -> !other.epoch().equals(next.epoch()))
        .ifPresent(other -> tellBroken(group, other));
    group.prepared = next;
    registry.changed(group);
  }

  /** Drops the prepared epoch. Its other routers hear of that from a wave. */
  public void abort(Group group) {
    group.prepared = null;
    registry.changed(group);
  }

  /** Drops the prepared epoch, here and on the rest of its structure. */
  public void discard(Group group) {
    group
        .prepared()
        .ifPresent(
            next -> {
              tellBroken(group, next);
              abort(group);
            });
  }

  /** Makes the prepared epoch the current one. Its other routers hear of that from a wave. */
  public void commit(Group group, Prepared next) {
    Share share = next.share();
    group
        .held()
        .ifPresent(
            old ->
                old.neighbours().stream()
                    .filter(neighbour -> !share.neighbours().contains(neighbour))
                    .forEach(
                        neighbour -> router.send(neighbour, new Notice(share.plan().charter()))));
    replaceCharter(group, share.plan().charter());
    group.plan = share.plan();
    group.held = share;
    group.prepared = null;
    registry.changed(group);
  }

  /** Takes in another router's knowledge of a group, as far as it is newer. */
  public void learn(Status status) {
    Charter charter = status.charter();
    Group group = registry.get(charter.id());
    if (charter.deleted()) {
      adopt(
          group,
          group
              .charter()
              .filter(own -> own.epoch().isAfter(charter.epoch()))
              .map(Charter::asDeleted)
              .orElse(charter));
      return;
    }
    group.prepared(charter.epoch()).ifPresent(next -> commitUnasked(group, next));
    adopt(group, charter);
    if (group.plan == null
        && group.condition != Condition.BROKEN
        && group.live().equals(Optional.of(charter))) {
      status.plan().ifPresent(plan -> observe(group, plan));
    }
    hear(new Health(charter.id(), charter.epoch(), status.condition(), Optional.empty()));
  }

  /** Takes in news of one epoch's structure. */
  public void hear(Health health) {
    hear(health, router.self());
  }

  /** The same, from a neighbour, who is not told it back. */
  public void hear(Health health, NodeId informant) {
    Group group = registry.get(health.group());
    Optional<Prepared> next = group.prepared(health.epoch());
    if (next.isPresent() && health.condition() == Condition.BROKEN) {
      discard(group);
    } else {
      next.ifPresent(prepared -> commitUnasked(group, prepared));
    }
    if (group.live().filter(charter -> charter.epoch().equals(health.epoch())).isPresent()) {
      worsen(group, health.condition(), health.cause(), informant);
    }
  }

  /** Lowers the condition of the current structure, here and on the rest of it. */
  public void worsen(Group group, Condition condition, Optional<Refusal> cause) {
    worsen(group, condition, cause, router.self());
  }

  private void worsen(Group group, Condition condition, Optional<Refusal> cause, NodeId informant) {
    if (condition.compareTo(group.condition) > 0) {
      group.condition = condition;
      group.trouble = cause.orElse(null);
      group.held().ifPresent(share -> tell(share.without(informant), group.health().orElseThrow()));
      registry.changed(group);
    }
  }

  /** Gives up whatever the group has on one link, which breaks the structures that use it. */
  public void sever(Group group, NodeId neighbour, Refusal cause) {
    if (group
        .prepared()
        .filter(next -> next.share().neighbours().contains(neighbour))
        .isPresent()) {
      discard(group);
    }
    group
        .held()
        .filter(share -> share.neighbours().contains(neighbour))
        .ifPresent(
            share -> {
              worsen(group, Condition.BROKEN, Optional.of(cause));
              group.held = share.without(neighbour);
              registry.changed(group);
            });
  }

  /** Releases a broken structure. */
  public void release(Group group) {
    group.plan = null;
    group.held = null;
    registry.changed(group);
  }

  /** Records why a repair failed, for the operator to see. */
  public void explain(Group group, Refusal trouble, SortedMap<NodeId, Refusal> stranded) {
    group.trouble = trouble;
    group.stranded = stranded.isEmpty() ? group.stranded : stranded;
    registry.changed(group);
  }

  /** Deletes the group here, and along its structures. */
  public void end(Group group) {
    group
        .charter()
        .or(() -> group.prepared().map(next -> next.share().plan().charter()))
        .ifPresent(charter -> adopt(group, charter.asDeleted()));
  }

  /** Marks whether this router still owes some member the news of the group's deletion. */
  public void announcing(Group group, boolean announcing) {
    group.announcing = announcing;
    group.retiredAt = router.agenda().now();
    registry.changed(group);
  }

  /** Stops remembering a retired group. */
  public void forget(Group group) {
    group.retiredAt = null;
    registry.changed(group);
  }

  /** Commits an epoch that turns out to be committed elsewhere, though its wave never came. */
  private void commitUnasked(Group group, Prepared next) {
    commit(group, next);
    tell(next.share(), group.health().orElseThrow());
  }

  /** Moves to a later version, of whose structure this router has no part. */
  private void adopt(Group group, Charter charter) {
    if (group.charter != null && !charter.supersedes(group.charter)) {
      return;
    }
    group.held().ifPresent(old -> tell(old, new Notice(charter)));
    if (group.prepared != null && charter.supersedes(group.prepared.share().plan().charter())) {
      tell(group.prepared.share(), new Notice(charter));
      group.prepared = null;
    }
    replaceCharter(group, charter);
    group.plan = null;
    group.held = null;
    registry.changed(group);
  }

  private void replaceCharter(Group group, Charter charter) {
    boolean wasConcerned = group.isKept();
    if (Group.concerns(charter, router.self())) {
      group.retiredAt = null;
    } else if (group.retiredAt == null
        && (wasConcerned || charter.spec().includes(router.self()))) {
      group.retiredAt = router.agenda().now();
    }
    group.charter = charter;
    group.condition = Condition.INTACT;
    group.trouble = null;
    group.stranded = Collections.emptySortedMap();
  }

  /**
   * Keeps a plan to show. One that counts on this router, which holds nothing for it, is broken.
   */
  private void observe(Group group, Plan plan) {
    if (Share.of(plan, router.self()).isPresent()) {
      group.condition = Condition.BROKEN;
    } else {
      group.plan = plan;
    }
    registry.changed(group);
  }

  private void tellBroken(Group group, Prepared next) {
    tell(next.share(), new Health(group.id(), next.epoch(), Condition.BROKEN, Optional.empty()));
  }

  private void tell(Share share, Message news) {
    share.neighbours().forEach(neighbour -> router.send(neighbour, news));
  }
}
