package copse.core.change;

import copse.core.protocol.Echo;
import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.runtime.NodeContext;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One router's part in one wave: it waits for its own work and its children, then echoes once. */
final class PendingWave {
  private final NodeContext context;
  private final Wave wave;
  private final Consumer<Echo> parent;
  private final Set<NodeId> children = new HashSet<>();
  private final Map<NodeId, Set<NodeId>> deferred = new TreeMap<>();
  private Optional<Refusal> refusal = Optional.empty();
  private Optional<Status> newer = Optional.empty();

  /** The router's own tasks. The first is to start the others. */
  private int tasks = 1;

  private @Nullable Runnable lastTask;
  private boolean over;

  PendingWave(NodeContext context, Wave wave, Consumer<Echo> parent) {
    this.context = context;
    this.wave = wave;
    this.parent = parent;
  }

  Wave wave() {
    return wave;
  }

  boolean isOver() {
    return over;
  }

  void pass(NodeId child, Wave.Step step) {
    children.add(child);
    if (context.view().canTalkTo(child)) {
      context.send(child, new Wave(wave.group(), wave.epoch(), wave.number(), step));
    } else {
      lost(child);
    }
  }

  /** Adds a task, which the returned callback ends. Its problems refuse the wave if they matter. */
  Consumer<List<String>> task(boolean problemsMatter) {
    tasks++;
    return problems -> {
      if (problemsMatter) {
        fault(problems).ifPresent(why -> note(why, Optional.empty()));
      }
      taskEnded();
    };
  }

  /** The refusal that problems of this router's kernel or disk amount to. */
  Optional<Refusal> fault(List<String> problems) {
    return problems.isEmpty()
        ? Optional.empty()
        : Optional.of(new Refusal.RouterFault(context.self(), String.join("; ", problems)));
  }

  /** Adds a task that starts when all else is done, and ends by calling {@link #taskEnded}. */
  void afterChildren(Runnable task) {
    lastTask = task;
  }

  void defer(Set<NodeId> destinations) {
    if (!destinations.isEmpty()) {
      deferred.put(context.self(), destinations);
    }
  }

  /** Ends a task. The first ends once all other tasks and the children have been added. */
  void taskEnded() {
    tasks--;
    echoIfDone();
  }

  /** Ends the turn at once. */
  void refuse(Refusal why, Optional<Status> outdatedBy) {
    note(why, outdatedBy);
    echo();
  }

  void echoed(NodeId child, Echo echo) {
    if (children.remove(child)) {
      deferred.putAll(echo.deferred());
      echo.refusal().ifPresent(why -> note(why, echo.newer()));
      echoIfDone();
    }
  }

  /** The session to a neighbour ended, and any echo with it. */
  void lost(NodeId neighbour) {
    if (children.remove(neighbour)) {
      note(new Refusal.Unsettled(context.self(), neighbour), Optional.empty());
      echoIfDone();
    }
  }

  private void note(Refusal why, Optional<Status> outdatedBy) {
    if (refusal.isEmpty()) {
      refusal = Optional.of(why);
      newer = outdatedBy;
    }
  }

  /** A refusal that leads to an abort is reported at once, since others may be waiting. */
  private void echoIfDone() {
    boolean abortable = wave.step() instanceof Wave.Prepare || wave.step() instanceof Wave.Switch;
    if (refusal.isPresent() && abortable) {
      echo();
    } else if (tasks == 0 && children.isEmpty()) {
      Runnable next = Objects.requireNonNullElse(lastTask, this::echo);
      lastTask = null;
      tasks++;
      next.run();
    }
  }

  private void echo() {
    if (!over) {
      over = true;
      parent.accept(
          new Echo(
              wave.group(),
              wave.epoch(),
              wave.number(),
              refusal.isPresent() ? Map.of() : deferred,
              refusal,
              newer));
    }
  }
}
