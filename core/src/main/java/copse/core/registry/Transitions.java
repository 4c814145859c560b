package copse.core.registry;

import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.network.Message;
import copse.core.protocol.Health;
import copse.core.protocol.Notice;
import copse.core.protocol.Status;
import copse.core.runtime.NodeContext;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.Optional;
import java.util.SortedMap;

/**
 * The transitions of a group at one router. Each tells the neighbours that it concerns, so news
 * floods along a structure, and each ignores what is outdated, so a late message changes nothing.
 */
public final class Transitions {
  private final NodeContext context;
  private final Registry registry;

  public Transitions(NodeContext context, Registry registry) {
    this.context = context;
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
    LocalPlan share = next.share();
    group
        .held()
        .ifPresent(
            old ->
                old.neighbours().stream()
                    .filter(neighbour -> !share.neighbours().contains(neighbour))
                    .forEach(
                        neighbour -> context.send(neighbour, new Notice(share.plan().version()))));
    replaceVersion(group, share.plan().version());
    group.plan = share.plan();
    group.held = share;
    group.prepared = null;
    registry.changed(group);
  }

  /** Takes in another router's knowledge of a group, as far as it is newer. */
  public void learn(Status status) {
    GroupVersion version = status.version();
    Group group = registry.get(version.id());
    if (version.deleted()) {
      adopt(
          group,
          group
              .version()
              .filter(own -> own.epoch().isAfter(version.epoch()))
              .map(GroupVersion::asDeleted)
              .orElse(version));
      return;
    }
    group.prepared(version.epoch()).ifPresent(next -> commitUnasked(group, next));
    adopt(group, version);
    if (group.plan == null
        && group.condition != Condition.BROKEN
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
    Optional<Prepared> next = group.prepared(health.epoch());
    if (next.isPresent() && health.condition() == Condition.BROKEN) {
      discard(group);
    } else {
      next.ifPresent(prepared -> commitUnasked(group, prepared));
    }
    if (group.live().filter(version -> version.epoch().equals(health.epoch())).isPresent()) {
      worsen(group, health.condition(), health.cause(), informant);
    }
  }

  /** Lowers the condition of the current structure, here and on the rest of it. */
  public void worsen(Group group, Condition condition, Optional<Refusal> cause) {
    worsen(group, condition, cause, context.self());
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
        .version()
        .or(() -> group.prepared().map(next -> next.share().plan().version()))
        .ifPresent(version -> adopt(group, version.asDeleted()));
  }

  /** Marks whether this router still owes some member the news of the group's deletion. */
  public void announcing(Group group, boolean announcing) {
    group.announcing = announcing;
    group.retiredAt = context.scheduler().now();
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
  private void adopt(Group group, GroupVersion version) {
    if (group.version != null && !version.supersedes(group.version)) {
      return;
    }
    group.held().ifPresent(old -> tell(old, new Notice(version)));
    if (group.prepared != null && version.supersedes(group.prepared.share().plan().version())) {
      tell(group.prepared.share(), new Notice(version));
      group.prepared = null;
    }
    replaceVersion(group, version);
    group.plan = null;
    group.held = null;
    registry.changed(group);
  }

  private void replaceVersion(Group group, GroupVersion version) {
    boolean wasConcerned = group.isKept();
    if (Group.concerns(version, context.self())) {
      group.retiredAt = null;
    } else if (group.retiredAt == null
        && (wasConcerned || version.spec().includes(context.self()))) {
      group.retiredAt = context.scheduler().now();
    }
    group.version = version;
    group.condition = Condition.INTACT;
    group.trouble = null;
    group.stranded = Collections.emptySortedMap();
  }

  /**
   * Keeps a plan to show. One that counts on this router, which holds nothing for it, is broken.
   */
  private void observe(Group group, Plan plan) {
    if (LocalPlan.of(plan, context.self()).isPresent()) {
      group.condition = Condition.BROKEN;
    } else {
      group.plan = plan;
    }
    registry.changed(group);
  }

  private void tellBroken(Group group, Prepared next) {
    tell(next.share(), new Health(group.id(), next.epoch(), Condition.BROKEN, Optional.empty()));
  }

  private void tell(LocalPlan share, Message news) {
    share.neighbours().forEach(neighbour -> context.send(neighbour, news));
  }
}
