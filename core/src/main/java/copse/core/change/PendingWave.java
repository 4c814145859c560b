package copse.core.change;

import copse.core.protocol.Echo;
import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.registry.Registry;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Stage;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * One wave at one router, from its arrival to its one echo. Nothing is echoed as accepted before
 * the kernel and all children have accepted it.
 */
final class PendingWave {
  private enum Progress implements Stage<Progress> {
    ARRIVED,
    /** A prepare waits for a junior rival to commit or give way. */
    WAITING,
    /** It has changed next hops, and waits for the kernel before it goes on to the children. */
    SWITCHING_OUT,
    /** It waits for the children, the kernel and the disk. */
    FORWARDED,
    /** It has changed next hops on its way back, and waits for the kernel. */
    SWITCHING_BACK,
    ECHOED;

    @Override
    public Set<Progress> successors() {
      return switch (this) {
        case ARRIVED -> EnumSet.of(WAITING, SWITCHING_OUT, FORWARDED, ECHOED);
        case WAITING, SWITCHING_OUT -> EnumSet.of(FORWARDED, ECHOED);
        case FORWARDED -> EnumSet.of(SWITCHING_BACK, ECHOED);
        case SWITCHING_BACK -> EnumSet.of(ECHOED);
        case ECHOED -> Set.of();
      };
    }

    @Override
    public String machine() {
      return "wave";
    }
  }

  private final NodeContext context;
  private final Registry registry;
  private final Participant participant;
  private final Wave wave;
  private final Consumer<Echo> parent;
  private final Set<NodeId> awaited = new HashSet<>();
  private final Map<NodeId, Set<NodeId>> deferred = new TreeMap<>();
  private Progress progress = Progress.ARRIVED;
  private Set<NodeId> onReturn = Set.of();
  private Optional<Verdict.Refuse> refusal = Optional.empty();

  PendingWave(
      NodeContext context,
      Registry registry,
      Participant participant,
      Wave wave,
      Consumer<Echo> parent) {
    this.context = context;
    this.registry = registry;
    this.participant = participant;
    this.wave = wave;
    this.parent = parent;
  }

  Wave wave() {
    return wave;
  }

  boolean isWaiting() {
    return progress == Progress.WAITING;
  }

  /** Does this router's part, or tries it again after waiting. */
  void start() {
    Verdict verdict = participant.outbound(wave);
    if (verdict instanceof Verdict.Refuse refuse) {
      refuse(refuse);
    } else if (verdict instanceof Verdict.Wait) {
      if (!isWaiting()) {
        moveTo(Progress.WAITING);
      }
    } else if (verdict instanceof Verdict.Proceed proceed) {
      if (proceed.switched()) {
        moveTo(Progress.SWITCHING_OUT);
        afterKernel(() -> forward(proceed));
      } else {
        forward(proceed);
      }
    } else {
      throw Invariant.unhandled(verdict);
    }
  }

  /** The router's own writes are awaited as if it were one more child. */
  private void forward(Verdict.Proceed part) {
    moveTo(Progress.FORWARDED);
    onReturn = part.onReturn();
    if (!part.deferred().isEmpty()) {
      deferred.put(context.self(), part.deferred());
    }
    awaited.add(context.self());
    awaited.addAll(part.onward().keySet());
    part.onward()
        .forEach(
            (child, step) -> {
              Wave onward = new Wave(wave.group(), wave.epoch(), wave.number(), step);
              if (context.view().canTalkTo(child)) {
                context.send(child, onward);
              } else {
                lost(child);
              }
            });
    afterKernel(() -> afterDisk(() -> arrived(context.self())));
  }

  void echoed(NodeId child, Echo echo) {
    if (awaited.contains(child)) {
      deferred.putAll(echo.deferred());
      echo.refusal().ifPresent(why -> note(why, echo.newer()));
      arrived(child);
    }
  }

  /** The session to a neighbour ended, and any echo with it. */
  void lost(NodeId neighbour) {
    if (awaited.contains(neighbour)) {
      note(new Refusal.Unsettled(context.self(), neighbour), Optional.empty());
      arrived(neighbour);
    }
  }

  /** Echoes a refusal at once, whatever is still awaited. */
  void refuse(Verdict.Refuse refuse) {
    refusal = refusal.or(() -> Optional.of(refuse));
    echo();
  }

  private void arrived(NodeId router) {
    awaited.remove(router);
    if (!awaited.isEmpty() || progress != Progress.FORWARDED) {
      return;
    }
    if (onReturn.isEmpty()) {
      echo();
      return;
    }
    Optional<Verdict.Refuse> refused = participant.inbound(wave, onReturn);
    if (refused.isPresent()) {
      refuse(refused.get());
    } else {
      moveTo(Progress.SWITCHING_BACK);
      afterKernel(this::echo);
    }
  }

  private void afterKernel(Runnable next) {
    registry.whenProgrammed(wave.group(), problems -> goOn(problems, next));
  }

  /** A full disk refuses an operator's change, but must not keep a group down. */
  private void afterDisk(Runnable next) {
    boolean matters = wave.step() instanceof Wave.Prepare prepare && !prepare.repair();
    registry.whenStored(wave.group(), problems -> goOn(matters ? problems : List.of(), next));
  }

  private void goOn(List<String> problems, Runnable next) {
    context.fault(problems).ifPresent(why -> note(why, Optional.empty()));
    if (progress != Progress.ECHOED) {
      next.run();
    }
  }

  /** The first refusal counts. One that aborts the change goes at once, since others may wait. */
  private void note(Refusal why, Optional<Status> newer) {
    refusal = refusal.or(() -> Optional.of(new Verdict.Refuse(why, newer)));
    if (wave.step().canAbort()) {
      echo();
    }
  }

  private void echo() {
    if (progress != Progress.ECHOED) {
      Invariant.holds(
          refusal.isPresent() || awaited.isEmpty(),
          "a wave is accepted only once the kernel and all children have accepted it");
      moveTo(Progress.ECHOED);
      parent.accept(
          new Echo(
              wave.group(),
              wave.epoch(),
              wave.number(),
              refusal.isPresent() ? Map.of() : deferred,
              refusal.map(Verdict.Refuse::refusal),
              refusal.flatMap(Verdict.Refuse::newer)));
    }
  }

  private void moveTo(Progress next) {
    progress = context.move(wave.group(), progress, next);
  }
}
