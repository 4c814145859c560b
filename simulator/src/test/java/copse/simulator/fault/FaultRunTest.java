package copse.simulator.fault;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.Request;
import copse.core.network.Adjacency;
import copse.core.network.LinkTraits;
import copse.core.protocol.Refresh;
import copse.core.protocol.Wave;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FaultRunTest {
  private static final int SEEDS = 400;

  @Test
  void everyPromiseHoldsUnderRandomFaults() {
    for (long seed = 0; seed < SEEDS; seed++) {
      assertThat(violation(seed, Tap.NONE)).as("./bench faults --replay %d", seed).isEmpty();
    }
  }

  /** Each of these reaches a race that the first few hundred do not. */
  @ParameterizedTest
  @ValueSource(longs = {3011, 4969, 7612})
  void everyPromiseHoldsInRareStories(long seed) {
    assertThat(violation(seed, Tap.NONE)).isEmpty();
  }

  @Test
  void aSeedReplaysExactly() {
    assertThat(transcript(7))
        .hasSizeGreaterThan(100)
        .isEqualTo(transcript(7))
        .isNotEqualTo(transcript(8));
  }

  @Test
  void theCheckerCatchesALedgerThatCountsWrong() {
    Tap doubledCapacity =
        new Tap() {
          @Override
          public Event toNode(Machine machine, Event event) {
            if (event instanceof Event.NetworkChanged changed) {
              return new Event.NetworkChanged(
                  changed.table(),
                  changed.links().stream()
                      .map(
                          link ->
                              new Adjacency(
                                  link.neighbour(),
                                  link.cost(),
                                  link.symmetric(),
                                  link.routed(),
                                  link.port(),
                                  link.capacity().plus(link.capacity()),
                                  link.fault(),
                                  link.session(),
                                  link.protocol(),
                                  LinkTraits.UNKNOWN))
                      .toList());
            }
            return event;
          }
        };
    assertThat(firstViolation(doubledCapacity)).containsPattern("^(oversubscribed|promised twice)");
  }

  @Test
  void theCheckerCatchesAForgottenRelease() {
    assertThat(
            firstViolation(
                dropping(
                    effect ->
                        effect instanceof Effect.Program program
                            && program.reservation().isEmpty())))
        .matches("(leaked|oversubscribed).*");
  }

  @Test
  void theCheckerCatchesRepairsThatNeverFinish() {
    Predicate<Effect> repair =
        effect ->
            effect instanceof Effect.Send send
                && send.message() instanceof Wave wave
                && wave.step() instanceof Wave.Prepare prepare
                && prepare.repair();
    assertThat(firstViolation(dropping(repair))).matches("(down though feasible|leaked).*");
  }

  @Test
  void theCheckerCatchesAChangeThatIsAcceptedButNotMade() {
    Tap noResize =
        new Tap() {
          @Override
          public Event toNode(Machine machine, Event event) {
            return event instanceof Event.Requested asked
                    && asked.request() instanceof Request.Change change
                    && change.edit() instanceof Edit.Resize
                ? new Event.Requested(
                    asked.ticket(), new Request.Change(change.name(), new Edit.Reoptimize(), false))
                : event;
          }
        };
    assertThat(firstViolation(noResize)).startsWith("not made");
  }

  @Test
  void theCheckerCatchesANetworkThatNeverFallsQuiet() {
    Tap wrongDigest =
        new Tap() {
          @Override
          public Event toNode(Machine machine, Event event) {
            return event instanceof Event.Received received
                    && received.message() instanceof Refresh refresh
                ? new Event.Received(
                    received.neighbour(),
                    new Refresh(-1, refresh.offer(), refresh.fault(), refresh.drained()))
                : event;
          }
        };
    assertThat(firstViolation(wrongDigest)).startsWith("noisy");
  }

  @Test
  void theCheckerCatchesLossThatNeverWas() {
    Tap takesNothing =
        new Tap() {
          @Override
          public Event toNode(Machine machine, Event event) {
            if (event instanceof Event.Counted counted) {
              Map<GroupId, Counts> counts = new HashMap<>(counted.counts());
              counts.replaceAll(
                  (group, own) ->
                      new Counts(own.sent(), Map.of(), 0, own.entered(), own.left(), own.series()));
              return new Event.Counted(counted.ticket(), counts);
            }
            return event;
          }
        };

    assertThat(firstViolation(takesNothing)).startsWith("overstated");
  }

  private static Tap dropping(Predicate<Effect> lost) {
    return new Tap() {
      @Override
      public List<Effect> fromNode(Machine machine, List<Effect> effects) {
        return effects.stream().filter(lost.negate()).toList();
      }
    };
  }

  private static String firstViolation(Tap bug) {
    return LongStream.range(0, SEEDS)
        .boxed()
        .flatMap(seed -> violation(seed, bug).stream())
        .findFirst()
        .orElse("none");
  }

  private static Optional<String> violation(long seed, Tap tap) {
    try {
      new FaultRun(seed, tap, line -> {}).run();
      return Optional.empty();
    } catch (Violation violation) {
      return Optional.of(violation.getMessage());
    }
  }

  private static List<String> transcript(long seed) {
    List<String> lines = new ArrayList<>();
    Tap recorder =
        new Tap() {
          @Override
          public List<Effect> fromNode(Machine machine, List<Effect> effects) {
            effects.forEach(
                effect ->
                    lines.add(
                        machine.id()
                            + " "
                            + effect.getClass().getSimpleName()
                            + (effect instanceof Effect.Send send
                                ? send.neighbour() + send.message().kind()
                                : "")));
            return effects;
          }
        };
    new FaultRun(seed, recorder, line -> lines.add(line.get())).run();
    return lines;
  }
}
