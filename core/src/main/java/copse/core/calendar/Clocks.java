package copse.core.calendar;

import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.NodeId;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * The time of day that routers agree on. It is the median of this router's clock and a few others,
 * if most of them are close to that, so one wrong clock has no say. While they are not, timers
 * carry on from the last agreement.
 */
final class Clocks {
  /** Of the neighbours, and again of the other routers. */
  private static final int MOST_ASKED = 4;

  private final NodeContext context;
  private final Calls calls;

  /** How far this router's clock, and the agreed time, are ahead of the node's timers. */
  private Duration own = Duration.ZERO;

  private Optional<Duration> agreed = Optional.empty();

  Clocks(NodeContext context, Calls calls) {
    this.context = context;
    this.calls = calls;
  }

  void set(Duration ahead) {
    own = ahead;
  }

  Instant ownTime() {
    return context.now().plus(own).truncatedTo(ChronoUnit.MILLIS);
  }

  Optional<Instant> now() {
    return agreed.map(context.now()::plus);
  }

  /** What the timers will read at a time of day. */
  Optional<Instant> onTimers(Instant time) {
    return agreed.map(time::minus);
  }

  Optional<Duration> ahead() {
    return agreed;
  }

  /** Asks the neighbours and some others, and reports whether they agreed. */
  void compare(Collection<NodeId> others, Consumer<Boolean> then) {
    List<NodeId> neighbours =
        context.view().links().keySet().stream().filter(context.view()::canTalkTo).toList();
    Set<NodeId> asked = new TreeSet<>(context.sample(neighbours, MOST_ASKED));
    asked.addAll(
        context.sample(
            others.stream()
                .filter(
                    other ->
                        !other.equals(context.self())
                            && !asked.contains(other)
                            && context.canReach(other))
                .toList(),
            MOST_ASKED));
    new Comparing(asked.size(), then).ask(asked);
  }

  /** One round of asking. It ends as soon as the missing answers could not outvote the rest. */
  private final class Comparing {
    private final List<Duration> readings = new ArrayList<>(List.of(own));
    private final Consumer<Boolean> then;
    private final Instant began = context.now();
    private int awaited;
    private boolean hasEnded;

    Comparing(int awaited, Consumer<Boolean> then) {
      this.awaited = awaited;
      this.then = then;
    }

    void ask(Set<NodeId> routers) {
      routers.forEach(router -> calls.ask(router, new Call.Time(), Timeouts.STALL, this::answered));
      if (routers.isEmpty()) {
        conclude();
      }
    }

    private void answered(Response.Result result) {
      awaited--;
      if (result instanceof Response.Timed timed) {
        Instant midway = began.plus(context.scheduler().since(began).dividedBy(2));
        readings.add(Duration.between(midway, timed.time()));
      }
      conclude();
    }

    /** Two clocks alone may both be a little off, so a third is waited for if there is one. */
    private void conclude() {
      Collections.sort(readings);
      Duration middle = readings.get(readings.size() / 2);
      List<Duration> close =
          readings.stream()
              .filter(each -> each.minus(middle).abs().compareTo(Timeouts.CLOCK_AGREEMENT) <= 0)
              .toList();
      boolean agree =
          close.size() >= (awaited == 0 ? 2 : 3) && 2 * close.size() > readings.size() + awaited;
      if (hasEnded || (!agree && awaited > 0)) {
        return;
      }
      hasEnded = true;
      Duration median =
          close.get(close.size() / 2).plus(close.get((close.size() - 1) / 2)).dividedBy(2);
      if (agree
          && agreed.stream()
              .allMatch(old -> old.minus(median).abs().compareTo(Timeouts.CLOCK_STEP) > 0)) {
        agreed = Optional.of(median);
      }
      then.accept(agree);
    }
  }
}
