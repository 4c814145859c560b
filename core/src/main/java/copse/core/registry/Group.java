package copse.core.registry;

import copse.core.api.Reservation;
import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.protocol.Health;
import copse.core.protocol.Status;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One group at one router. Only this package changes it, and then calls {@link Registry#changed}.
 */
public final class Group {
  private final GroupId id;
  private final NodeId self;

  /** The latest committed version known. Null while the first is only prepared. */
  @Nullable GroupVersion version;

  /** The version's structure. A creator or an absent member may know it without being on it. */
  @Nullable Plan plan;

  /** This router's part in {@link #plan}. */
  @Nullable LocalPlan held;

  /** The worst that is known of the version's structure, with or without its plan. */
  Condition condition = Condition.INTACT;

  @Nullable Refusal trouble;

  /** The members that the last repair could not serve, when it could build nothing. */
  SortedMap<NodeId, Refusal> stranded = Collections.emptySortedMap();

  /** Always of a later epoch than the version. */
  @Nullable Prepared prepared;

  /** Since when the version is kept only to correct routers that missed it. */
  @Nullable Instant retiredAt;

  /** Whether the group was deleted here, and some member has yet to confirm it. */
  boolean announcing;

  Group(GroupId id, NodeId self) {
    this.id = id;
    this.self = self;
  }

  public GroupId id() {
    return id;
  }

  public Optional<GroupVersion> version() {
    return Optional.ofNullable(version);
  }

  /** The version, unless the group is deleted or has gone on without this router. */
  public Optional<GroupVersion> live() {
    return version().filter(known -> held != null || concerns(known, self));
  }

  /** Whether a router keeps a group whatever its structure: the members do, and the creator. */
  static boolean concerns(GroupVersion version, NodeId node) {
    return !version.deleted()
        && (version.id().creator().equals(node) || version.spec().includes(node));
  }

  public boolean isMember() {
    return live().filter(known -> known.spec().includes(self)).isPresent();
  }

  /** Whether this router is a member or the creator, and so not merely on the way. */
  public boolean isKept() {
    return version != null && concerns(version, self);
  }

  public boolean isAnnouncing() {
    return announcing;
  }

  public Optional<Plan> plan() {
    return Optional.ofNullable(plan);
  }

  public Optional<LocalPlan> held() {
    return Optional.ofNullable(held);
  }

  /** What is held, unless it is broken. */
  public Optional<LocalPlan> working() {
    return held().filter(share -> condition != Condition.BROKEN);
  }

  public Optional<Prepared> prepared() {
    return Optional.ofNullable(prepared);
  }

  public Optional<Prepared> prepared(Epoch epoch) {
    return prepared().filter(next -> next.epoch().equals(epoch));
  }

  public Condition condition() {
    return condition;
  }

  public Optional<Status> status() {
    return version().map(known -> new Status(known, usablePlan(), condition));
  }

  public Optional<Health> health() {
    return version()
        .map(known -> new Health(id, known.epoch(), condition, Optional.ofNullable(trouble)));
  }

  private Optional<Plan> usablePlan() {
    return plan().filter(known -> condition != Condition.BROKEN);
  }

  public Optional<GroupView> view() {
    return live()
        .map(
            known ->
                new GroupView(
                    known,
                    state(),
                    role(),
                    usablePlan(),
                    usablePlan().map(Plan::absent).orElse(stranded),
                    Optional.ofNullable(trouble)));
  }

  private GroupView.State state() {
    if (usablePlan().isPresent()) {
      return usablePlan().get().absent().isEmpty() ? GroupView.State.UP : GroupView.State.DEGRADED;
    }
    return stranded.isEmpty() && (plan != null || isMember())
        ? GroupView.State.REPAIRING
        : GroupView.State.DEGRADED;
  }

  private GroupView.Role role() {
    if (isMember()) {
      return GroupView.Role.MEMBER;
    }
    return held != null ? GroupView.Role.TRANSIT : GroupView.Role.CREATOR;
  }

  /** What the kernel should hold: both epochs' links, each once, and both epochs' steering. */
  Optional<Reservation> reservation() {
    SortedMap<NodeId, Bandwidth> rates = new TreeMap<>();
    Stream.concat(held().stream(), prepared().map(Prepared::share).stream())
        .forEach(
            share ->
                share
                    .neighbours()
                    .forEach(
                        neighbour ->
                            rates.merge(
                                neighbour,
                                share.plan().version().spec().bandwidth(),
                                Bandwidth::max)));
    List<Reservation.Steering> layers = new ArrayList<>(2);
    working().ifPresent(share -> layers.add(share.steering(Set.of())));
    prepared().ifPresent(next -> layers.add(next.share().steering(next.deferred())));
    return rates.isEmpty() ? Optional.empty() : Optional.of(new Reservation(self, rates, layers));
  }

  /** Empty once there is nothing to remember. A deletion still to be announced has no date. */
  Optional<StoredGroup> stored() {
    if (live().isEmpty() && prepared == null && retiredAt == null && !announcing) {
      return Optional.empty();
    }
    return Optional.of(
        new StoredGroup(
            id,
            version(),
            usablePlan(),
            condition,
            prepared().map(next -> next.share().plan()),
            announcing ? Optional.empty() : Optional.ofNullable(retiredAt)));
  }

  static Group restore(StoredGroup stored, NodeId self) {
    Group group = new Group(stored.id(), self);
    group.version = stored.version().orElse(null);
    group.plan = stored.plan().orElse(null);
    group.held = stored.plan().flatMap(plan -> LocalPlan.of(plan, self)).orElse(null);
    group.condition = stored.condition();
    group.retiredAt = stored.retiredAt().orElse(null);
    group.announcing =
        stored.retiredAt().isEmpty() && stored.version().filter(GroupVersion::deleted).isPresent();
    group.prepared =
        stored
            .prepared()
            .flatMap(plan -> LocalPlan.of(plan, self))
            .map(share -> new Prepared(share, share.nextHops().keySet(), 0, Instant.EPOCH))
            .orElse(null);
    return group;
  }
}
