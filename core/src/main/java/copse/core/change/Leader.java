package copse.core.change;

import copse.core.delivery.Delivery;
import copse.core.failover.Failover;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.probe.Proof;
import copse.core.protocol.Call;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.structure.Cargo;
import copse.core.structure.Structure;
import copse.core.value.Booking;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Phase;
import copse.core.value.Priority;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Leads changes from a member's router. Creating, joining, leaving, resizing, draining and
 * repairing differ only in the {@link Intent}.
 */
public final class Leader {
  final NodeContext context;
  final Registry registry;
  final Transitions transitions;
  final SearchDriver searches;
  final Waves waves;
  final Calls calls;
  final Delivery delivery;
  private final Epochs epochs;

  /** The routers of each group's last dry run, since a second in the same scenario replaces it. */
  private final Map<GroupId, Set<NodeId>> supposed = new HashMap<>();

  public Leader(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      SearchDriver searches,
      Waves waves,
      Calls calls,
      Delivery delivery) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.searches = searches;
    this.waves = waves;
    this.calls = calls;
    this.delivery = delivery;
    this.epochs = new Epochs(context, registry);
  }

  /** Makes one attempt, and reports its outcome once. */
  public void attempt(Intent intent, Consumer<Outcome> then) {
    Invariant.holds(intent.spec().includes(context.self()), "only a member leads a change");
    Invariant.holds(
        !intent.isRepair() || intent.base().orElseThrow().spec().equals(intent.spec()),
        "a repair changes no setting");
    new Change(this, intent, then).start();
  }

  /**
   * Has the later dry runs of a scenario take it that a group has a version and a plan. That goes
   * to every router that the group concerns, or would.
   */
  public void suppose(long scenario, GroupVersion version, Optional<Plan> plan, Runnable then) {
    Map<NodeId, Booking> bookings = plan.<Map<NodeId, Booking>>map(Plan::bookings).orElse(Map.of());
    Set<NodeId> routers = new TreeSet<>(version.spec().nodes());
    routers.addAll(bookings.keySet());
    Group group = registry.get(version.id());
    group.live().ifPresent(old -> routers.addAll(old.spec().nodes()));
    group.plan().ifPresent(old -> routers.addAll(old.routers()));
    routers.addAll(supposed.getOrDefault(version.id(), Set.of()));
    supposed.put(version.id(), bookings.keySet());
    context
        .scheduler()
        .after(Timeouts.SCENARIO, () -> supposed.remove(version.id(), bookings.keySet()));
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    routers.forEach(
        router ->
            questions.put(
                router,
                new Call.Suppose(scenario, version, Optional.ofNullable(bookings.get(router)))));
    calls.askEach(questions, Timeouts.ANSWER, results -> then.run());
  }

  /** Forgets what searches and attempts left behind. */
  public void expire() {
    searches.expire();
    epochs.expire();
  }

  /**
   * Makes a structure the plan of a new epoch. With a rate for each member, that takes sizing it.
   */
  void plan(
      Intent intent,
      Phase phase,
      Structure structure,
      SortedMap<NodeId, Refusal> absent,
      Consumer<Plan> then) {
    GroupSpec spec = intent.spec();
    GroupVersion version =
        new GroupVersion(intent.group(), epochs.next(intent, phase), spec, false);
    Invariant.holds(
        intent.base().stream().allMatch(base -> version.epoch().isAfter(base.epoch())),
        "an epoch is later than the one that it is built from");
    if (spec.memberRates().isEmpty()) {
      then.accept(new Plan(version, structure, absent, Optional.empty()));
    } else {
      context.compute(
          () ->
              Failover.sizing(
                  structure, spec.rates(), Cargo.of(spec.selector()), spec.goal().protection()),
          sizing -> then.accept(new Plan(version, structure, absent, Optional.of(sizing))));
    }
  }

  /**
   * Tries a plan with packets, unless it moves no traffic or is a repair that will be refused
   * anyway.
   */
  void prove(Intent intent, Plan plan, Consumer<Proof> then) {
    Group group = registry.get(intent.group());
    Optional<Plan> current = group.held().map(Part::plan);
    boolean isNeedless =
        current
            .filter(
                old ->
                    (group.condition() == Condition.INTACT
                            && plan.steersAs(old)
                            && (!group.isWaiting() || plan.epoch().phase().isWaiting()))
                        || (intent.isRepair() && !plan.improvesOn(old, group.condition())))
            .isPresent();
    if (isNeedless || intent.purpose() == Intent.Purpose.QUESTION) {
      then.accept(Proof.of(List.of()));
    } else {
      delivery
          .prover()
          .prove(
              plan,
              plan.structure().working(),
              intent.freshPrefixes(),
              intent.isRepair() && group.condition() != Condition.BROKEN,
              intent.queueing(),
              then);
    }
  }

  /**
   * Asks each router of a plan whether it would take it. If the plan has victims, the answers come
   * once those have gone.
   */
  void ask(Intent intent, Plan plan, Optional<Priority> displacing, Consumer<Answers> then) {
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    plan.bookings()
        .forEach(
            (router, booking) ->
                questions.put(
                    router,
                    new Call.Trial(
                        plan.version(),
                        booking
                            .displacing(displacing)
                            .during(booking.demand().term(), intent.scenario()),
                        intent.bringsNameTo(router),
                        plan.displaced())));
    Duration patience = plan.displaced().isEmpty() ? Timeouts.ANSWER : Timeouts.MAKING_ROOM;
    calls.askEach(
        questions,
        patience.plus(intent.queueing()),
        results -> then.accept(Answers.of(plan, results, displacing.isPresent())));
  }
}
