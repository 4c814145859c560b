package copse.core.registry;

import copse.core.api.Effect;
import copse.core.api.Reservation;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.StoredGroup;
import copse.core.ledger.Headcount;
import copse.core.ledger.Ledger;
import copse.core.ledger.TrafficIndex;
import copse.core.runtime.NodeContext;
import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Invariant;
import copse.core.value.Refusal;
import copse.core.value.Term;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * All groups that this router knows. Whatever follows from a group's state is derived in {@link
 * #changed} and nowhere else, so the ledger, the kernel and the disk cannot drift from it.
 */
public final class Registry {
  private final NodeContext context;
  private final Ledger ledger;
  private final Mirror<Reservation> kernel;
  private final Mirror<StoredGroup> disk;
  private final Map<String, List<Group>> byName = new TreeMap<>();
  private final Map<GroupId, GroupView> shown = new HashMap<>();
  private final TrafficIndex preparedTraffic = new TrafficIndex();
  private final Headcount headcount;
  private final Set<GroupId> unreviewed = new HashSet<>();
  private final Consumer<Group> review;
  private long changes;

  /** {@code review} is shown each changed group once the code that changed it has returned. */
  public Registry(NodeContext context, Ledger ledger, Consumer<Group> review) {
    this.context = context;
    this.ledger = ledger;
    this.review = review;
    headcount = new Headcount(context.self());

    kernel = new Mirror<>(context, Effect.Program::new);
    disk = new Mirror<>(context, Effect.Store::new);
  }

  /** Takes a group from the disk. The kernel is taken to hold what it should. */
  public void restore(StoredGroup stored) {
    Group group = Group.restore(stored, context.self(), context.now());
    group.reservation().ifPresent(reservation -> kernel.assume(group.id(), reservation));
    disk.assume(group.id(), stored);
    index(group, true);
  }

  /** The group, or a blank one that is kept only if it is changed. */
  public Group get(GroupId id) {
    for (Group group : namesakes(id.name())) {
      if (group.id().equals(id)) {
        return group;
      }
    }
    return new Group(id, context.self(), context.now());
  }

  /** Every life of a name that is remembered here. */
  public List<Group> namesakes(String name) {
    return byName.getOrDefault(name, List.of());
  }

  /** The live group that an operator means by a name. Unrelated ones may cross a router too. */
  public Optional<Group> named(String name) {
    return namesakes(name).stream()
        .filter(group -> group.live().filter(known -> !known.isOver()).isPresent())
        .max(
            Comparator.comparing(Group::isMember)
                .thenComparing(Group::isKept)
                .thenComparing(Group::id));
  }

  /** In the order of their names, retired ones included. */
  public List<Group> all() {
    return byName.values().stream().flatMap(List::stream).toList();
  }

  /** Why the router cannot take one more such group. One that is live and prepared counts once. */
  public Optional<Refusal> tooMany(GroupId id, Term term) {
    return headcount.refusal(id, term);
  }

  /** Why such a group cannot exist beside the committed ones. */
  public Optional<Refusal> trafficConflict(Demand demand, GroupSpec spec) {
    return ledger
        .traffic(demand.scenario())
        .conflict(new TrafficIndex.Claimant(demand.group(), spec, demand.term()));
  }

  /** The other groups whose prepared epochs would carry some of this one's traffic. */
  public Set<GroupId> trafficRivals(Demand demand, GroupSpec spec) {
    return preparedTraffic.rivals(new TrafficIndex.Claimant(demand.group(), spec, demand.term()));
  }

  /** Has the dry runs of a scenario take it that a group has this version and this booking. */
  public void suppose(long scenario, GroupVersion version, Optional<Booking> booking) {
    boolean claims =
        !version.deleted() && (booking.isPresent() || version.spec().includes(context.self()));
    ledger.suppose(
        scenario,
        version.id(),
        booking,
        Optional.of(claimant(version, version.term())).filter(any -> claims));
  }

  private static TrafficIndex.Claimant claimant(GroupVersion version, Term term) {
    return new TrafficIndex.Claimant(version.id(), version.spec(), term);
  }

  public Map<GroupId, Reservation> reservations() {
    Map<GroupId, Reservation> wanted = new TreeMap<>();
    all()
        .forEach(
            group ->
                group.reservation().ifPresent(reservation -> wanted.put(group.id(), reservation)));
    return wanted;
  }

  /** Hands over the kernel's problems with the group's present state, once it has been given it. */
  public void whenProgrammed(GroupId id, Consumer<List<String>> then) {
    kernel.whenWritten(id, then);
  }

  /** Hands over the disk's problems with the group's present state, once it has been given it. */
  public void whenStored(GroupId id, Consumer<List<String>> then) {
    disk.whenWritten(id, then);
  }

  /** Runs once the kernel and the disk have both been given the group's present state. */
  public void whenSettled(GroupId id, Runnable then) {
    whenProgrammed(id, inKernel -> whenStored(id, onDisk -> then.run()));
  }

  /** As {@link #whenStored}, once that state would also survive a loss of power. */
  public void whenDurable(GroupId id, Consumer<List<String>> then) {
    whenStored(id, problems -> context.flushAfter(problems, then));
  }

  /** Brings everything in line with a group's state. */
  public void changed(Group group) {
    Invariant.holds(
        group.prepared().stream()
            .allMatch(
                next ->
                    group.version().stream().allMatch(next.local().plan().version()::supersedes)),
        "a prepared epoch is later than the committed one");
    changes++;
    Optional<StoredGroup> stored = group.stored();
    index(group, stored.isPresent());
    kernel.set(group.id(), group.reservation());
    disk.set(group.id(), stored);
    show(group);
    GroupId id = group.id();
    if (unreviewed.add(id)) {
      context
          .scheduler()
          .soon(
              () -> {
                unreviewed.remove(id);
                review.accept(get(id));
              });
    }
  }

  /** Goes up whenever any group changes. */
  public long changes() {
    return changes;
  }

  private void index(Group group, boolean keep) {
    GroupId id = group.id();
    List<Group> namesakes = byName.computeIfAbsent(id.name(), name -> new ArrayList<>(1));
    if (!keep) {
      namesakes.remove(group);
    } else if (!namesakes.contains(group)) {
      Invariant.holds(
          namesakes.stream().noneMatch(other -> other.id().equals(id)), "a group has one record");
      namesakes.add(group);
    }
    byName.remove(id.name(), List.of());
    Optional<GroupVersion> prepared = group.prepared().map(next -> next.local().plan().version());
    Birth birth = group.birth();
    headcount.put(id, prepared.or(group::live).map(GroupVersion::term));
    ledger.book(
        id,
        group.held().map(birth::booking),
        group.prepared().map(Prepared::local).map(birth::booking));
    preparedTraffic.put(id, prepared.map(version -> claimant(version, birth.term(version))));
    ledger
        .traffic(0)
        .put(
            id,
            group
                .live()
                .filter(version -> group.isMember() || group.working().isPresent())
                .map(version -> claimant(version, birth.term(version))));
  }

  private void show(Group group) {
    GroupView now = group.view().orElse(null);
    GroupView before = now == null ? shown.remove(group.id()) : shown.put(group.id(), now);
    if (now != null && !now.equals(before)) {
      context.emit(new Effect.GroupChanged(now));
    } else if (now == null && before != null) {
      context.emit(
          new Effect.GroupChanged(
              new GroupView(
                  group.version().orElse(before.version()),
                  GroupView.State.GONE,
                  before.role(),
                  Optional.empty(),
                  Collections.emptySortedMap(),
                  Optional.empty(),
                  before.born())));
    }
  }
}
