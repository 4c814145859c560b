package copse.core.calendar;

import copse.core.group.GroupVersion;
import copse.core.protocol.Response;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Timing;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.GroupTimers;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.BookingRefusal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.core.value.Phase;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Keeps this router's bookings to the agreed time. A member is told when one is due, and starts it
 * as it would make a repair. Every router that knows of a slot's end ends it.
 */
public final class Calendar {
  /** Of the groups whose members are asked for the time. */
  private static final int MOST_SAMPLED = 4;

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Clocks clocks;
  private final GroupTimers alarms;
  private final Set<GroupId> scheduled = new TreeSet<>();
  private Scheduler.Timer poll;

  /**
   * An agent that starts has no neighbour to ask yet, so an unknown time is no trouble at first.
   */
  private Optional<Instant> firstCompared = Optional.empty();

  private boolean isOverdue;

  public Calendar(NodeContext context, Registry registry, Transitions transitions, Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    clocks = new Clocks(context, calls);
    alarms = new GroupTimers(context.scheduler(), id -> review(registry.get(id)));
    poll = context.scheduler().idle();
  }

  public void review(Group group) {
    GroupId id = group.id();
    Optional<GroupVersion> version =
        group.live().filter(known -> known.spec().schedule().isPresent());
    if (version.isEmpty()) {
      scheduled.remove(id);
      alarms.set(id, Optional.empty());
      return;
    }
    if (scheduled.add(id) && scheduled.size() == 1) {
      pollWithin(Duration.ZERO);
    }
    alarms.set(id, keep(group, version.get()).flatMap(clocks::onTimers));
  }

  /** Does what the time calls for, and says when to look again. */
  private Optional<Instant> keep(Group group, GroupVersion version) {
    Schedule schedule = version.spec().schedule().orElseThrow();
    if (group
        .prepared()
        .filter(
            next -> !next.local().plan().version().spec().schedule().equals(Optional.of(schedule)))
        .isPresent()) {
      // The change may put the end off.
      return Optional.empty();
    }
    if (version.isOver()) {
      if (group.isMember() && group.prepared().isEmpty()) {
        transitions.end(group);
      }
      return Optional.empty();
    }
    Instant now = clocks.now().orElse(null);
    if (now == null) {
      transitions.time(group, isOverdue && group.isMember() ? Timing.UNKNOWN : Timing.EARLY);
      return Optional.empty();
    }
    Slot slot = version.slot().orElseThrow();
    if (!now.isBefore(slot.end())) {
      transitions.waitFor(group, schedule.endedBy(now));
      return Optional.empty();
    }
    Instant due = slot.start().minus(Timeouts.LEAD);
    Instant late = slot.start().plus(Timeouts.STALL);
    if (group.isWaiting() && now.isBefore(late)) {
      transitions.time(group, now.isBefore(due) ? Timing.EARLY : Timing.DUE);
      return Optional.of(now.isBefore(due) ? due : late);
    }
    transitions.time(group, group.isWaiting() ? Timing.LATE : Timing.EARLY);
    return Optional.of(slot.end()).filter(any -> slot.hasEnd());
  }

  /** Finds the phase in which an operator's change leaves a group, or why its times will not do. */
  public void place(
      Optional<GroupVersion> base,
      GroupSpec spec,
      Consumer<Phase> placed,
      Consumer<Refusal> refused) {
    Optional<Phase> before = base.map(known -> known.epoch().phase().promised());
    if (spec.schedule().isEmpty()) {
      placed.accept(Phase.RUNNING);
    } else if (base.filter(known -> known.spec().schedule().equals(spec.schedule())).isPresent()) {
      placed.accept(before.orElseThrow());
    } else {
      boolean runs = before.filter(phase -> !phase.isWaiting()).isPresent();
      compare(spec.nodes(), agree -> place(spec.schedule().orElseThrow(), runs, placed, refused));
    }
  }

  private void place(
      Schedule schedule, boolean runs, Consumer<Phase> placed, Consumer<Refusal> refused) {
    Instant now = clocks.now().orElse(null);
    if (now == null) {
      refused.accept(new BookingRefusal.ClocksDiffer(context.self()));
      return;
    }
    long number = schedule.endedBy(now);
    Slot slot = schedule.slot(number).orElse(null);
    if (slot == null) {
      refused.accept(new BookingRefusal.Over(schedule.until().orElseThrow()));
    } else if (slot.start().isAfter(now.plus(Limits.BOOKING_AHEAD))) {
      refused.accept(
          new Refusal.Invalid(
              Optional.empty(),
              "a booking starts at most " + Limits.BOOKING_AHEAD.toDays() + " days ahead"));
    } else {
      boolean waits = slot.start().isAfter(runs ? now.plus(Timeouts.LEAD) : now);
      placed.accept(new Phase(number, waits ? Phase.Mode.WAITING : Phase.Mode.RUNNING));
    }
  }

  public Response.Result answerTime() {
    return new Response.Timed(clocks.ownTime());
  }

  /** This router's clock has been set. */
  public void clockSet(Duration ahead) {
    clocks.set(ahead);
    pollWithin(Duration.ZERO);
  }

  /** Other clocks may have come within reach. */
  public void networkChanged() {
    if (clocks.now().isEmpty()) {
      pollWithin(Timeouts.LINGER);
    }
  }

  private void pollWithin(Duration delay) {
    if (!scheduled.isEmpty()
        && (!poll.isPending() || poll.due().isAfter(context.now().plus(delay)))) {
      poll.cancel();
      poll = context.scheduler().after(delay, this::poll);
    }
  }

  private void poll() {
    Set<NodeId> members = new TreeSet<>();
    scheduled.stream()
        .limit(MOST_SAMPLED)
        .forEach(
            id -> registry.get(id).live().ifPresent(known -> members.addAll(known.spec().nodes())));
    compare(members, agree -> pollWithin(agree ? Timeouts.CLOCK_POLL : Timeouts.REFRESH));
  }

  private void compare(Collection<NodeId> witnesses, Consumer<Boolean> then) {
    Optional<Duration> before = clocks.ahead();
    clocks.compare(
        witnesses,
        agree -> {
          firstCompared = firstCompared.or(() -> Optional.of(context.now()));
          boolean wasOverdue = isOverdue;
          isOverdue =
              clocks.now().isEmpty()
                  && context.scheduler().hasPassed(Timeouts.TABLE_LAG, firstCompared.get());
          if (isOverdue != wasOverdue || !clocks.ahead().equals(before)) {
            context.scheduler().spread(scheduled, id -> review(registry.get(id)));
          }
          then.accept(agree);
        });
  }
}
