package copse.core.change;

import copse.core.group.GroupVersion;
import copse.core.ledger.Ledger;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.registry.Prepared;
import copse.core.registry.Registry;
import copse.core.runtime.NodeContext;
import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Phase;
import copse.core.value.Refusal;
import copse.core.value.Term;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Decides whether a router takes on a new epoch.
 *
 * <p>What is committed refuses it. What is only prepared may yet go away, so the senior of two
 * rivals waits and the junior gives way (wait-die). Waits cannot form a circle, and the most senior
 * change never gives way, so of changes that race for the same thing at least one wins.
 */
public final class Admission {
  private final NodeContext context;
  private final Registry registry;
  private final Ledger ledger;
  private final Displacement displacement;

  public Admission(
      NodeContext context, Registry registry, Ledger ledger, Displacement displacement) {
    this.context = context;
    this.registry = registry;
    this.ledger = ledger;
    this.displacement = displacement;
  }

  /** Answers a leader's question by what is committed here, as a prepare would find it. */
  public void answer(Call.Trial trial, Consumer<Response.Result> reply) {
    Optional<Refusal> refusal =
        refusal(trial.version().spec(), trial.booking().demand(), trial.needsName());
    Map<Link, Refusal> misfits = ledger.misfits(trial.booking());
    if (refusal.isPresent()) {
      reply.accept(new Response.Declined(refusal.get()));
    } else if (!misfits.isEmpty()) {
      reply.accept(new Response.Misfits(misfits));
    } else if (!trial.victims().isEmpty()) {
      displacement.makeRoom(trial, () -> reply.accept(new Response.Noted()));
    } else {
      reply.accept(
          ledger
              .shortages(trial.booking())
              .<Response.Result>map(
                  ports -> ports.isEmpty() ? new Response.Noted() : new Response.Shortages(ports))
              .orElseGet(
                  () ->
                      new Response.Misfits(
                          ledger.misfits(trial.booking().displacing(Optional.empty())))));
    }
  }

  /** Empty if the router takes the epoch on. */
  Optional<Verdict> objection(Group group, Wave.Prepare prepare, Part local) {
    Refusal contended = new Refusal.Contended(context.self());
    if (isOutdated(group, prepare)) {
      return refuse(contended, group.status());
    }
    if (group.prepared().filter(other -> !local.epoch().isAfter(other.epoch())).isPresent()) {
      return refuse(contended, Optional.empty());
    }
    GroupVersion version = prepare.plan().version();
    boolean needsName =
        !prepare.repair()
            && (prepare.base().isEmpty()
                || (version.spec().includes(context.self()) && !group.isMember()));
    Booking booking = group.birth(prepare.age(), context.now()).booking(local);
    Optional<Refusal> obstacle = obstacle(version.spec(), booking, needsName);
    if (obstacle.isPresent()) {
      Term term = booking.demand().term();
      boolean isOnlyEarly =
          term.isBooked()
              && term.phase().mode() == Phase.Mode.RUNNING
              && group.isWaiting()
              && obstacle(version.spec(), booking.during(term.in(Phase.Mode.WAITING), 0), needsName)
                  .isEmpty();
      if (!isOnlyEarly) {
        return refuse(obstacle.get(), Optional.empty());
      }
      // Its slot is its own. Whoever is still there has borrowed the link, or is about to end.
      displacement.recall(booking);
      return Optional.of(new Verdict.Wait());
    }
    Map<GroupId, Prepared> rivals = rivals(version, booking, needsName);
    if (rivals.isEmpty()) {
      return Optional.empty();
    }
    Comparator<Map.Entry<GroupId, Long>> seniority =
        Map.Entry.<GroupId, Long>comparingByValue().thenComparing(Map.Entry.comparingByKey());
    boolean senior =
        rivals.entrySet().stream()
            .allMatch(
                rival ->
                    seniority.compare(
                            Map.entry(group.id(), prepare.seniority()),
                            Map.entry(rival.getKey(), rival.getValue().seniority()))
                        < 0);
    return senior ? Optional.of(new Verdict.Wait()) : refuse(contended, Optional.empty());
  }

  private Optional<Refusal> obstacle(GroupSpec spec, Booking booking, boolean needsName) {
    return refusal(spec, booking.demand(), needsName).or(() -> ledger.obstacle(booking));
  }

  /**
   * What is committed here, and keeps the router from taking a version on over any of its links.
   */
  private Optional<Refusal> refusal(GroupSpec spec, Demand demand, boolean needsName) {
    Group group = registry.get(demand.group());
    return nameTaken(group, needsName)
        .or(() -> registry.trafficConflict(demand, spec))
        .or(() -> registry.tooMany(group.id(), demand.term()))
        .or(() -> unawareMember(group, spec))
        .or(() -> ledger.noTransit().filter(why -> !spec.includes(context.self())));
  }

  private static Optional<Verdict> refuse(Refusal why, Optional<Status> newer) {
    return Optional.of(new Verdict.Refuse(why, newer));
  }

  /** Whether the change's author knew less than this router does. */
  private static boolean isOutdated(Group group, Wave.Prepare prepare) {
    if (group.version().isEmpty()) {
      return false;
    }
    GroupVersion known = group.version().get();
    if (known.deleted()
        || !prepare.plan().epoch().isAfter(known.epoch())
        || prepare.base().filter(base -> !known.epoch().isAfter(base.epoch())).isEmpty()) {
      return true;
    }
    return prepare.repair()
        && known.epoch().equals(prepare.base().get().epoch())
        && group
            .held()
            .filter(held -> !prepare.plan().improvesOn(held.plan(), group.condition()))
            .isPresent();
  }

  private Optional<Refusal> nameTaken(Group group, boolean needsName) {
    boolean taken =
        needsName
            && registry.namesakes(group.id().name()).stream()
                .anyMatch(
                    other ->
                        !other.id().equals(group.id())
                            && other.view().isPresent()
                            && (other.isKept() || other.working().isPresent()));
    return taken ? Optional.of(new Refusal.NameTaken(group.id().name())) : Optional.empty();
  }

  /** A member that was removed while out of reach would still end the group at the old time. */
  private static Optional<Refusal> unawareMember(Group group, GroupSpec next) {
    return group.live().filter(known -> next.outlasts(known.spec())).stream()
        .flatMap(known -> group.owed().stream())
        .findFirst()
        .map(
            member ->
                new Refusal.Invalid(
                    Optional.of(member),
                    "has not confirmed that it left the group, so the group's end cannot be put off yet"));
  }

  /** The prepared epochs of other groups that want the same bandwidth, name or traffic. */
  private Map<GroupId, Prepared> rivals(GroupVersion version, Booking booking, boolean needsName) {
    Set<GroupId> ids = new TreeSet<>(ledger.rivals(booking));
    ids.addAll(registry.trafficRivals(booking.demand(), version.spec()));
    if (needsName) {
      registry.namesakes(version.id().name()).forEach(namesake -> ids.add(namesake.id()));
    }
    ids.remove(version.id());
    Map<GroupId, Prepared> rivals = new TreeMap<>();
    ids.forEach(id -> registry.get(id).prepared().ifPresent(other -> rivals.put(id, other)));
    return rivals;
  }
}
