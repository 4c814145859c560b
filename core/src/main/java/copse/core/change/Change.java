package copse.core.change;

import copse.core.group.Age;
import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.protocol.Echo;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Stage;
import copse.core.runtime.Timeouts;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.structure.PairDelay;
import copse.core.value.Delay;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A change, at the member that leads it. It is make-before-break, so whatever fails before the
 * commit leaves the group as it was.
 *
 * <pre>
 * SEARCH -> ASK -> PROBE -> CONSULT -> DISPLACE -> PREPARE -> SWITCH -> COMMIT
 *   ^  |      |      |                     |           |          |
 *   |  v      v      v                     v           v          |
 *   Crankback <------------------------------------- ABORT <------+
 * </pre>
 *
 * <p>Each step starts one thing and names the step that takes its result. Every refusal goes to
 * {@link Crankback}, which says what to search for next, and that is the only loop.
 */
final class Change {
  private enum Step implements Stage<Step> {
    START,
    SEARCH,
    ASK,
    PROBE,
    CONSULT,
    DISPLACE,
    PREPARE,
    SWITCH,
    COMMIT,
    ABORT,
    DONE;

    @Override
    public Set<Step> successors() {
      return switch (this) {
        case START -> EnumSet.of(SEARCH, PROBE, DONE);
        case SEARCH -> EnumSet.of(ASK, SEARCH, PROBE, DONE);
        case ASK -> EnumSet.of(PROBE, SEARCH, DONE);
        case PROBE -> EnumSet.of(CONSULT, SEARCH, DONE);
        case CONSULT -> EnumSet.of(DISPLACE, PREPARE, DONE);
        case DISPLACE -> EnumSet.of(PREPARE, SEARCH, DONE);
        case PREPARE -> EnumSet.of(SWITCH, ABORT);
        case SWITCH -> EnumSet.of(COMMIT, ABORT);
        case COMMIT -> EnumSet.of(DONE);
        case ABORT -> EnumSet.of(SEARCH, DONE);
        case DONE -> Set.of();
      };
    }

    @Override
    public String machine() {
      return "change";
    }
  }

  private final Leader leader;
  private final NodeContext context;
  private final Intent intent;
  private final Crankback crankback;
  private final Consultation consultation;
  private final Consumer<Outcome> ended;
  private Step step = Step.START;
  private int wavesSent;
  private boolean isUnproven;

  Change(Leader leader, Intent intent, Consumer<Outcome> ended) {
    this.leader = leader;
    this.context = leader.context;
    this.intent = intent;
    this.ended = ended;
    crankback =
        new Crankback(
            intent,
            new Roster(context, leader.registry, intent),
            group().plan(),
            group().condition());
    consultation = new Consultation(leader, intent);
  }

  void start() {
    Optional<Plan> booked =
        group()
            .held()
            .map(Part::plan)
            .filter(
                any ->
                    intent.purpose() == Intent.Purpose.START
                        && group().condition() == Condition.INTACT);
    if (booked.isPresent()) {
      leader.plan(
          intent,
          intent.phase(),
          booked.get().structure(),
          booked.get().absent(),
          plan -> follow(new Crankback.Next.Take(plan)));
    } else {
      follow(crankback.first());
    }
  }

  private void follow(Crankback.Next next) {
    if (consultation.isOvertaken()) {
      finish(Outcome.Failed.contended(context.self()));
    } else if (next instanceof Crankback.Next.Search again) {
      search(again.request());
    } else if (next instanceof Crankback.Next.Take chosen) {
      probe(chosen.plan());
    } else if (next instanceof Crankback.Next.GiveUp lost) {
      fail(lost.failure());
    } else {
      throw Invariant.unhandled(next);
    }
  }

  // Search, ask and probe. None reserves anything or needs undoing, and a dry run stops after them.

  private void search(SearchRequest request) {
    moveTo(Step.SEARCH);
    leader.searches.find(request, intent, this::searched);
  }

  private void searched(SearchResult result) {
    if (result instanceof SearchResult.Found found) {
      leader.plan(intent, crankback.phase(), found.structure(), crankback.absent(), this::ask);
    } else if (result instanceof SearchResult.Failed failure) {
      follow(crankback.afterSearch(failure));
    } else {
      throw Invariant.unhandled(result);
    }
  }

  private void ask(Plan plan) {
    moveTo(Step.ASK);
    Optional<Refusal> late =
        plan.absent().values().stream().filter(Refusal.TooLate.class::isInstance).findFirst();
    if (late.isPresent()
        && intent.isRepair()
        && group()
            .working()
            .filter(old -> !plan.improvesOn(old.plan(), group().condition()))
            .isPresent()) {
      // Late is better than left out.
      fail(new Outcome.Failed(late.get(), plan.absent()));
    } else if (crankback.canLeaveItToThePrepare()) {
      probe(plan);
    } else {
      leader.ask(
          intent,
          plan,
          crankback.displacing(),
          answers -> follow(crankback.afterAsking(plan, answers)));
    }
  }

  private void probe(Plan plan) {
    moveTo(Step.PROBE);
    leader.prove(
        intent,
        plan,
        proof -> {
          isUnproven = !proof.isComplete();
          if (proof.faults().isEmpty()) {
            take(plan);
          } else {
            follow(crankback.afterRefusal(Answers.of(plan, proof)));
          }
        });
  }

  // Clear the way: hear the members that the structure leaves out, and have its victims move.

  private void take(Plan plan) {
    if (intent.scenario() != 0 && intent.purpose() == Intent.Purpose.DRY_RUN) {
      leader.suppose(
          intent.scenario(),
          plan.version(),
          Optional.of(plan),
          () -> finish(new Outcome.Built(plan, false)));
    } else if (intent.isDryRun()) {
      finish(new Outcome.Built(plan, false));
    } else {
      moveTo(Step.CONSULT);
      consultation.hearAbsent(
          plan, objection -> objection.ifPresentOrElse(this::finish, () -> displace(plan)));
    }
  }

  private void displace(Plan plan) {
    if (plan.displaced().isEmpty()) {
      prepare(plan);
    } else {
      moveTo(Step.DISPLACE);
      leader.ask(
          intent, plan, intent.spec().priority().nextLower(), answers -> displaced(plan, answers));
    }
  }

  private void displaced(Plan plan, Answers answers) {
    if (answers.allAgree()) {
      prepare(plan);
    } else {
      follow(crankback.afterRefusal(answers));
    }
  }

  // Prepare. Every router of the new structure reserves it beside the old.

  private void prepare(Plan plan) {
    moveTo(Step.PREPARE);
    Group group = group();
    consultation.noteBystanders(plan);
    Age age = intent.base().isEmpty() ? Age.NEW : group.birth().age(context.now());
    require(
        plan,
        new Wave.Prepare(
            plan, group.health(), intent.since().toEpochMilli(), intent.isRepair(), age),
        echo -> switchOver(plan, echo.deferred()));
  }

  // Switch. Next hops change from each member backwards, so that no packet loops.

  private void switchOver(Plan plan, Map<NodeId, Set<NodeId>> deferred) {
    moveTo(Step.SWITCH);
    if (deferred.isEmpty()) {
      linger(plan);
    } else {
      context.compute(
          () -> SwitchOrder.waves(plan, deferred), waves -> switchEach(plan, waves.iterator()));
    }
  }

  private void switchEach(Plan plan, Iterator<Wave.Switch> waves) {
    if (waves.hasNext()) {
      Wave.Switch wave = waves.next();
      Runnable send = () -> require(plan, wave, echo -> switchEach(plan, waves));
      if (wave.movesTwin()) {
        context.scheduler().after(inFlight(plan), send);
      } else {
        send.run();
      }
    } else {
      linger(plan);
    }
  }

  /** Lets packets on the links that are about to be released arrive. */
  private void linger(Plan plan) {
    boolean dropsLinks =
        group()
            .running()
            .working()
            .filter(old -> !plan.links().containsAll(old.plan().links()))
            .isPresent();
    context
        .scheduler()
        .after(
            dropsLinks || plan.structure().twin().isPresent() ? inFlight(plan) : Duration.ZERO,
            () -> commit(plan));
  }

  /**
   * How long packets may be on their way in either epoch. A twin waits so long for the first
   * stream.
   */
  private Duration inFlight(Plan next) {
    return Stream.concat(group().plan().stream(), Stream.of(next))
        .filter(plan -> !plan.structure().working().delays().isEmpty())
        .flatMap(
            plan ->
                PairDelay.longest(
                    PairDelay.promised(plan.structure(), plan.version().spec().rates()))
                    .stream())
        .reduce(Delay.ZERO, Delay::max)
        .toDuration()
        .plus(Timeouts.LINGER);
  }

  // Commit, the point of no return, or abort. A router that misses either wave finds out from its
  // neighbours.

  private void commit(Plan plan) {
    if (group().prepared(plan.epoch()).isEmpty()) {
      abort(plan, new Refusal.Contended(context.self()));
    } else {
      moveTo(Step.COMMIT);
      send(plan, new Wave.Commit(), echo -> committed(plan, echo));
    }
  }

  private void committed(Plan plan, Echo echo) {
    if (isUnproven) {
      leader.delivery.rechecks().tryLater(intent.group());
    }
    echo.newer().ifPresent(leader.transitions::learn);
    consultation.tellBystanders(
        plan, () -> finish(new Outcome.Built(plan, echo.refusal().isPresent())));
  }

  private void abort(Plan plan, Refusal why) {
    moveTo(Step.ABORT);
    send(plan, new Wave.Abort(), echo -> follow(crankback.afterRefusal(Answers.of(plan, why))));
  }

  private void fail(Outcome.Failed failure) {
    if (!intent.isDryRun() && !failure.isPassing()) {
      consultation.compareNotes();
    }
    finish(failure);
  }

  private void finish(Outcome outcome) {
    moveTo(Step.DONE);
    ended.accept(outcome);
  }

  /** Sends a wave that every router must accept. */
  private void require(Plan plan, Wave.Step wave, Consumer<Echo> accepted) {
    send(
        plan,
        wave,
        echo -> {
          echo.refusal().ifPresentOrElse(why -> abort(plan, why), () -> accepted.accept(echo));
          echo.newer().ifPresent(leader.transitions::learn);
        });
  }

  private void send(Plan plan, Wave.Step wave, Consumer<Echo> echoed) {
    Invariant.holds(!intent.isDryRun(), "a dry run sends no wave");
    leader.waves.originate(new Wave(intent.group(), plan.epoch(), wavesSent++, wave), echoed);
  }

  private Group group() {
    return leader.registry.get(intent.group());
  }

  private void moveTo(Step next) {
    step = context.move(intent.group(), step, next);
  }
}
