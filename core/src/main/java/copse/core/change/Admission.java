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
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.Link;
import copse.core.value.Refusal;
import copse.core.value.Shortage;
import java.util.Comparator;
import java.util.List;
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
    Optional<Refusal> refusal = refusal(trial.version(), trial.needsName());
    Map<Link, Refusal> misfits = ledger.misfits(trial.booking());
    if (refusal.isPresent()) {
      reply.accept(new Response.Declined(refusal.get()));
    } else if (!misfits.isEmpty()) {
      reply.accept(new Response.Misfits(misfits));
    } else if (!trial.victims().isEmpty()) {
      displacement.makeRoom(trial, () -> reply.accept(new Response.Noted()));
    } else {
      List<Shortage> shortages = ledger.shortages(trial.booking());
      reply.accept(shortages.isEmpty() ? new Response.Noted() : new Response.Shortages(shortages));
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
    Optional<Refusal> obstacle =
        refusal(version, needsName).or(() -> ledger.obstacle(local.booking()));
    if (obstacle.isPresent()) {
      return refuse(obstacle.get(), Optional.empty());
    }
    Map<GroupId, Prepared> rivals = rivals(local, needsName);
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

  /**
   * What is committed here, and keeps the router from taking a version on over any of its links.
   */
  private Optional<Refusal> refusal(GroupVersion version, boolean needsName) {
    Group group = registry.get(version.id());
    return nameTaken(group, needsName)
        .or(() -> registry.trafficConflict(group.id(), version.spec()))
        .or(() -> tooMany(group))
        .or(() -> unawareMember(group, version.spec()))
        .or(() -> ledger.noTransit().filter(why -> !version.spec().includes(context.self())));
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

  private Optional<Refusal> tooMany(Group group) {
    return !registry.counts(group.id()) && registry.count() >= Limits.GROUPS_PER_ROUTER
        ? Optional.of(
            new Refusal.RouterFault(
                context.self(), "at the limit of " + Limits.GROUPS_PER_ROUTER + " groups"))
        : Optional.empty();
  }

  /** The prepared epochs of other groups that want the same bandwidth, name or traffic. */
  private Map<GroupId, Prepared> rivals(Part local, boolean needsName) {
    GroupVersion version = local.plan().version();
    Set<GroupId> ids = new TreeSet<>(ledger.rivals(local.booking()));
    ids.addAll(registry.trafficRivals(version.id(), version.spec()));
    if (needsName) {
      registry.namesakes(version.id().name()).forEach(namesake -> ids.add(namesake.id()));
    }
    ids.remove(version.id());
    Map<GroupId, Prepared> rivals = new TreeMap<>();
    ids.forEach(id -> registry.get(id).prepared().ifPresent(other -> rivals.put(id, other)));
    return rivals;
  }
}
