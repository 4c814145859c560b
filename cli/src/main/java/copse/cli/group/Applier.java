package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.Refused;
import copse.cli.group.ApplyStep.Action;
import copse.cli.output.Failure;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.UpdateGroupRequest;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Takes the steps of a plan, for real or as the dry runs of one scenario.
 *
 * <p>A change that is refused gets another try after the others, which may have made room for it.
 * Changes that are left may wait for each other, as when two groups trade their ports. One of them
 * must then {@link Retreat} first. That is rehearsed in a scenario, so that no group gives anything
 * up for a trade that cannot be finished.
 */
final class Applier {
  /** The refusals that another group's change may lift. */
  private static final Set<String> CROWDED =
      Set.of("traffic_claimed", "link_full", "link_closed", "booked", "too_far", "too_late");

  private static final long FOR_REAL = 0;

  /** What became of a step. In a dry run, what would. */
  enum Outcome {
    DONE,
    REFUSED,
    /** No answer came, and a change goes on without its caller. */
    UNKNOWN,
    NOT_DONE
  }

  /**
   * @param displaced the groups that had to give way to it
   */
  record Result(Outcome outcome, Optional<Refused> refusal, List<String> displaced) {
    private Result(Outcome outcome, @Nullable Refused why) {
      this(outcome, Optional.ofNullable(why), List.of());
    }
  }

  /** One call: a step itself, or a retreat of its group. */
  private record Move(ApplyStep step, Optional<Retreat> retreat) {
    Move(ApplyStep step) {
      this(step, Optional.empty());
    }
  }

  private final AgentClient client;
  private final List<ApplyStep> steps;
  private final long scenario;
  private final AtomicBoolean stop;
  private final Map<String, Result> results = new HashMap<>();
  private final List<Move> made = new ArrayList<>();
  private final Set<String> retreated = new HashSet<>();

  /** Once {@code stop} is set, it finishes the call or the trade that is under way, and throws. */
  Applier(AgentClient client, List<ApplyStep> steps, boolean dryRun, AtomicBoolean stop) {
    this.client = client;
    this.steps = steps;
    this.stop = stop;
    scenario = dryRun ? ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE) : FOR_REAL;
  }

  /** A {@link Failure} means that it was cut short. The results hold either way. */
  void run() {
    settle(due(Action.DELETE));
    settle(due(Action.CHANGE));
    trade(due(Action.CHANGE));
    due(Action.CREATE).forEach(step -> take(new Move(step)));
  }

  Result result(ApplyStep step) {
    return results.getOrDefault(
        step.name(),
        step.bar()
            .map(why -> new Result(Outcome.REFUSED, why))
            .orElseGet(() -> new Result(step.isDue() ? Outcome.NOT_DONE : Outcome.DONE, null)));
  }

  /** Whether the group gave way for a trade, and was not put back. */
  boolean hasRetreated(ApplyStep step) {
    return retreated.contains(step.name());
  }

  private List<ApplyStep> due(Action action) {
    return steps.stream().filter(step -> step.action() == action && isOpen(step)).toList();
  }

  private boolean isOpen(ApplyStep step) {
    Result result = results.get(step.name());
    return step.isDue()
        && (result == null
            || result.refusal.map(Refused::reason).filter(CROWDED::contains).isPresent());
  }

  private boolean isDone(ApplyStep step) {
    return result(step).outcome == Outcome.DONE;
  }

  /** Tries these steps until none more gets through. */
  private void settle(List<ApplyStep> due) {
    int before;
    do {
      before = made.size();
      due.forEach(step -> take(new Move(step)));
    } while (made.size() > before);
  }

  /**
   * Packets that one group gives up have no guarantee until the next has them, so it comes next.
   */
  private void take(Move first) {
    Deque<Move> next = new ArrayDeque<>(List.of(first));
    while (!next.isEmpty()) {
      Move move = next.remove();
      if (isOpen(move.step)) {
        heedStop();
        if (make(move) && move.step.action() != Action.CREATE) {
          steps.stream()
              .filter(heir -> isOpen(heir) && heir.inheritsFrom(move.step))
              .map(Move::new)
              .forEach(next::add);
        }
      }
    }
  }

  private void heedStop() {
    if (stop.get()) {
      throw new Failure("interrupted");
    }
  }

  private void trade(List<ApplyStep> refused) {
    List<ApplyStep> stuck = new ArrayList<>(refused);
    // A change that fails even when all the others have given way is refused for its own sake.
    for (int before = 0; stuck.size() > 1 && stuck.size() != before; ) {
      before = stuck.size();
      Applier rehearsal = rehearse(retreats(stuck, Retreat.WHOLLY), stuck);
      stuck.stream()
          .filter(step -> !rehearsal.isDone(step))
          .forEach(step -> results.put(step.name(), rehearsal.result(step)));
      stuck.removeIf(step -> !rehearsal.isDone(step));
    }
    while (stuck.size() > 1) {
      List<Move> moves = leastRetreat(stuck);
      if (moves.isEmpty()) {
        return;
      }
      heedStop();
      // Should the network have changed since the rehearsal, no further group gives way.
      if (!moves.stream().allMatch(this::make)) {
        stuck.stream().filter(this::hasRetreated).forEach(this::finishOrUndo);
      }
      stuck.removeIf(step -> moves.stream().map(Move::step).anyMatch(step::equals));
      settle(stuck);
      stuck.removeIf(step -> !isOpen(step));
    }
  }

  private void finishOrUndo(ApplyStep step) {
    if (isOpen(step)) {
      make(new Move(step));
    }
    if (result(step).outcome == Outcome.REFUSED) {
      make(new Move(step, Optional.of(Retreat.NONE)));
    }
  }

  /** The moves of a trade in which few groups give up little, or none if there is no such trade. */
  private List<Move> leastRetreat(List<ApplyStep> stuck) {
    List<Move> partly = retreats(stuck, Retreat.PARTLY);
    List<Move> wholly = retreats(stuck, Retreat.WHOLLY);
    List<List<Move>> ways = new ArrayList<>();
    partly.forEach(one -> ways.add(List.of(one)));
    ways.add(partly);
    wholly.forEach(one -> ways.add(List.of(one)));
    ways.add(wholly);
    for (List<Move> way : ways) {
      Applier rehearsal = rehearse(way, stuck);
      if (way.stream().map(Move::step).allMatch(rehearsal::isDone)) {
        return rehearsal.made;
      }
    }
    return List.of();
  }

  private static List<Move> retreats(List<ApplyStep> steps, Retreat how) {
    return steps.stream().map(step -> new Move(step, Optional.of(how))).toList();
  }

  /** What would come of these retreats, from where this has got to. */
  private Applier rehearse(List<Move> retreats, List<ApplyStep> stuck) {
    Applier rehearsal = new Applier(client, steps, true, stop);
    if (scenario != FOR_REAL) {
      made.forEach(rehearsal::make);
      rehearsal.made.clear();
    }
    rehearsal.results.putAll(results);
    retreats.forEach(rehearsal::take);
    if (!retreats.stream().map(Move::step).allMatch(rehearsal::isDone)) {
      rehearsal.settle(stuck);
    }
    return rehearsal;
  }

  private boolean make(Move move) {
    String name = move.step.name();
    Result before = result(move.step);
    results.put(name, new Result(Outcome.UNKNOWN, null));
    Result result = ask(move);
    // A retreat leaves the step itself as open as it was.
    results.put(
        name, move.retreat.isPresent() && result.outcome != Outcome.UNKNOWN ? before : result);
    if (result.outcome != Outcome.DONE) {
      return false;
    }
    made.add(move);
    if (move.retreat.equals(Optional.of(Retreat.NONE))) {
      retreated.remove(name);
    } else if (move.retreat.isPresent()) {
      retreated.add(name);
    }
    return true;
  }

  private Result ask(Move move) {
    try {
      Group group = client.call(agent -> call(agent, move));
      return new Result(Outcome.DONE, Optional.empty(), group.getStructure().getDisplacedList());
    } catch (Refused refused) {
      return switch (refused.reason()) {
        case "unavailable" -> throw refused;
        case "timed_out", "unanswered" -> new Result(Outcome.UNKNOWN, refused);
        default -> new Result(Outcome.REFUSED, refused);
      };
    } catch (IllegalArgumentException invalid) {
      return new Result(
          Outcome.REFUSED, new Refused("invalid", String.valueOf(invalid.getMessage())));
    }
  }

  private Group call(AdminServiceBlockingStub agent, Move move) {
    ApplyStep step = move.step;
    UnaryOperator<CreateGroupRequest> staged =
        request ->
            request.toBuilder().setScenario(scenario).setDryRun(scenario != FOR_REAL).build();
    if (step.action() == Action.DELETE) {
      agent.deleteGroup(
          DeleteGroupRequest.newBuilder()
              .setName(step.name())
              .setVia(step.wanted().getVia())
              .setScenario(scenario)
              .build());
      return Group.getDefaultInstance();
    } else if (step.action() == Action.CREATE) {
      return agent.createGroup(staged.apply(step.wanted())).getGroup();
    }
    UpdateGroupRequest update =
        move.retreat
            .map(retreat -> retreat.update(step))
            .orElseGet(() -> ApplyStep.update(step.wanted()));
    return agent
        .updateGroup(update.toBuilder().setGroup(staged.apply(update.getGroup())).build())
        .getGroup();
  }
}
