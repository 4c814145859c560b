package copse.core.registry;

import copse.core.api.Reservation;
import copse.core.group.Age;
import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Impairment;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.protocol.Health;
import copse.core.protocol.Status;
import copse.core.value.BookingRefusal;
import copse.core.value.GroupId;
import copse.core.value.Interest;
import copse.core.value.Link;
import copse.core.value.Loss;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.stream.Stream;

/** One group at one router. Only {@link Transitions} changes it. */
public final class Group {
  private final GroupId id;
  private final NodeId self;

  /** The committed version. */
  GroupState state = GroupState.UNKNOWN;

  /** The next version, made before the committed one is broken. Always of a later epoch. */
  Optional<Prepared> prepared = Optional.empty();

  /** What is kept for the sake of routers that missed an end or a departure. */
  Tombstone tombstone = Tombstone.NONE;

  Birth birth;

  /** What keeps the committed structure from delivering, by the router that has found it. */
  SortedMap<NodeId, Impairment> impairments = Collections.emptySortedMap();

  /** Where packets have been lost since this agent started, the latest first. */
  List<Loss> losses = List.of();

  /** What each member's site listens to, as far as it has said. */
  Map<NodeId, Interest> interests = Map.of();

  Timing timing = Timing.EARLY;

  Group(GroupId id, NodeId self, Instant now) {
    this.id = id;
    this.self = self;
    birth = Birth.of(id, Age.UNKNOWN, now);
  }

  static Group restore(StoredGroup stored, NodeId self, Instant now) {
    Group group = new Group(stored.id(), self, now);
    stored.version().ifPresent(version -> group.state = restore(stored, version, self));
    group.prepared =
        stored
            .prepared()
            .filter(plan -> stored.version().stream().allMatch(plan.version()::supersedes))
            .flatMap(plan -> Part.of(plan, self))
            .map(local -> Prepared.unswitched(local));
    group.tombstone = new Tombstone(stored.retiredAt(), stored.owed());
    stored.born().ifPresent(born -> group.birth = new Birth(born, now));
    return group;
  }

  private static GroupState restore(StoredGroup stored, GroupVersion version, NodeId self) {
    GroupState off = GroupState.adopted(version, self);
    GroupState state =
        stored
            .plan()
            .filter(plan -> plan.version().equals(version))
            .map(
                plan ->
                    Part.of(plan, self)
                        .map(local -> GroupState.committed(local.failing(stored.failed())))
                        .orElse(off.observed(plan)))
            .orElse(off);
    // The power may have failed between storing a failed link and storing what that did.
    boolean isWhole = stored.failed().isEmpty() || state.local().stream().allMatch(Part::isWhole);
    return state.worsened(isWhole ? stored.condition() : Condition.BROKEN, Optional.empty());
  }

  /** The group without the epochs that only wait, which is all that the kernel knows of. */
  public Group running() {
    boolean nextWaits = prepared.filter(next -> next.epoch().phase().isWaiting()).isPresent();
    if (!isWaiting() && !nextWaits) {
      return this;
    }
    Group part = new Group(id, self, birth.latest());
    part.state = isWaiting() ? GroupState.UNKNOWN : state;
    part.prepared = nextWaits ? Optional.empty() : prepared;
    part.impairments = impairments;
    part.interests = interests;
    return part;
  }

  /** Whether the committed version waits for its slot. */
  public boolean isWaiting() {
    return version().filter(known -> known.epoch().phase().isWaiting()).isPresent();
  }

  public Timing timing() {
    return isWaiting() ? timing : Timing.EARLY;
  }

  public GroupId id() {
    return id;
  }

  public Optional<GroupVersion> version() {
    return state.version();
  }

  /** The version, unless the group is deleted or has gone on without this router. */
  public Optional<GroupVersion> live() {
    return state.hold() == GroupState.Hold.RETIRED ? Optional.empty() : version();
  }

  public boolean isMember() {
    return live().filter(known -> known.spec().includes(self)).isPresent();
  }

  /** Whether this router is a member or the creator, and so not merely on the way. */
  public boolean isKept() {
    return version().filter(known -> known.isKeptBy(self)).isPresent();
  }

  public Optional<Plan> plan() {
    return state.plan();
  }

  /** This router's part in the committed structure. */
  public Optional<Part> held() {
    return state.local();
  }

  /** What is held, unless it is broken. */
  public Optional<Part> working() {
    return condition() == Condition.BROKEN ? Optional.empty() : held();
  }

  /** What is working, unless the group has stepped aside for ordinary routing. */
  public Optional<Part> steering() {
    return isWaiting() || impairments.values().stream().anyMatch(Impairment::bypass)
        ? Optional.empty()
        : working().filter(Part::carriesUnicast);
  }

  public Optional<Impairment> impairment(NodeId finder) {
    return Optional.ofNullable(impairments.get(finder));
  }

  public List<Loss> losses() {
    return losses;
  }

  public Optional<Prepared> prepared() {
    return prepared;
  }

  public Optional<Prepared> prepared(Epoch epoch) {
    return prepared.filter(next -> next.epoch().equals(epoch));
  }

  /** This router's parts in the committed and the prepared structure. */
  public Stream<Part> reserved() {
    return Stream.concat(held().stream(), prepared.map(Prepared::local).stream());
  }

  public Condition condition() {
    return state.condition();
  }

  /** The routers that have yet to confirm that the group ended or went on without them. */
  public Set<NodeId> owed() {
    return tombstone.owed();
  }

  public Birth birth() {
    return birth;
  }

  /** The same, on hearing how old the group is. */
  public Birth birth(Age age, Instant now) {
    return version().isEmpty() && prepared.isEmpty()
        ? Birth.of(id, age, now)
        : birth.refined(age, now);
  }

  /** When the group should end, if it has a lifetime. */
  public Optional<Instant> expiry() {
    return live().flatMap(known -> known.spec().lifetime()).map(birth.likely()::plus);
  }

  public Optional<Status> status() {
    return version().map(known -> new Status(known, usablePlan(), condition()));
  }

  public Optional<Health> health() {
    return version()
        .map(known -> new Health(id, known.epoch(), condition(), state.trouble(), failed()));
  }

  /** The links that a protected group, or one with a twin, is doing without. */
  public Set<Link> failed() {
    return working().map(Part::failed).orElse(Set.of());
  }

  private Optional<Plan> usablePlan() {
    return condition() == Condition.BROKEN ? Optional.empty() : plan();
  }

  /** What the operator sees. */
  public Optional<GroupView> view() {
    SortedMap<NodeId, Refusal> absent = usablePlan().map(Plan::absent).orElse(state.stranded());
    return live()
        .filter(known -> !known.isOver())
        .map(
            known ->
                new GroupView(
                    known,
                    shownState(),
                    role(),
                    usablePlan(),
                    absent,
                    impairment()
                        .map(Impairment::cause)
                        .or(state::trouble)
                        .or(this::failedLink)
                        .or(this::missingTwin)
                        .or(this::calendarTrouble),
                    birth.likely(),
                    failed(),
                    impairment().filter(Impairment::bypass).isPresent()));
  }

  /** The gravest. Those of a broken structure no longer matter. */
  private Optional<Impairment> impairment() {
    return impairments.values().stream()
        .filter(any -> usablePlan().isPresent())
        .max(Comparator.comparing(Impairment::bypass));
  }

  /** It is stored, so it outlasts a restart, which the trouble does not. */
  private Optional<Refusal> failedLink() {
    return failed().stream()
        .min(Comparator.naturalOrder())
        .map(link -> new Refusal.LinkClosed(link, Refusal.LinkClosed.Cause.DOWN));
  }

  private Optional<Refusal> missingTwin() {
    return usablePlan()
        .filter(Plan::lacksTwin)
        .map(
            any ->
                new Refusal.Invalid(
                    Optional.empty(), "the links that are left have no room for the twin stream"));
  }

  private Optional<Refusal> calendarTrouble() {
    if (timing() == Timing.UNKNOWN) {
      return Optional.of(new BookingRefusal.ClocksDiffer(self));
    }
    return usablePlan()
        .filter(plan -> plan.epoch().phase().isBorrowing())
        .map(any -> new BookingRefusal.Borrowed());
  }

  private GroupView.State shownState() {
    if (isWaiting()) {
      return timing == Timing.LATE ? GroupView.State.DEGRADED : GroupView.State.BOOKED;
    }
    if (usablePlan().isPresent()) {
      boolean hasAllStreams =
          missingTwin().isEmpty()
              && (usablePlan().get().structure().twin().isEmpty() || failed().isEmpty());
      return usablePlan().get().absent().isEmpty() && impairments.isEmpty() && hasAllStreams
          ? GroupView.State.UP
          : GroupView.State.DEGRADED;
    }
    return state.stranded().isEmpty() && (plan().isPresent() || isMember())
        ? GroupView.State.REPAIRING
        : GroupView.State.DEGRADED;
  }

  private GroupView.Role role() {
    if (isMember()) {
      return GroupView.Role.MEMBER;
    }
    return held().isPresent() ? GroupView.Role.TRANSIT : GroupView.Role.CREATOR;
  }

  /** What the kernel should hold. */
  Optional<Reservation> reservation() {
    return Reservations.of(running());
  }

  /** What the disk should hold. Empty once there is nothing to remember. */
  Optional<StoredGroup> stored() {
    if (live().isEmpty() && prepared.isEmpty() && tombstone.equals(Tombstone.NONE)) {
      return Optional.empty();
    }
    return Optional.of(
        new StoredGroup(
            id,
            version(),
            usablePlan(),
            condition(),
            prepared.map(next -> next.local().plan()),
            tombstone.since(),
            tombstone.owed(),
            birth.correction(id),
            failed()));
  }
}
