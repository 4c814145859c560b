package copse.core.change;

import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.runtime.Timeouts;
import copse.core.value.NodeId;
import copse.core.value.Priority;
import copse.core.value.Refusal;
import copse.core.value.Shortage;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The leader's part in displacing groups of a lower priority, for a request that has found no room.
 *
 * <p>It searches as if all of them were gone, and asks the routers who would really have to go.
 * Then it searches again without displacing the highest of those, until that fails. Nobody is
 * disturbed before every router of the chosen structure has said that nothing else is in the way.
 */
final class Preemption {
  /** Searches with some groups' bandwidth counted as free, and gives the plan if there is one. */
  interface Search {
    void displacing(Priority highest, Consumer<Optional<Plan>> then);
  }

  private final Leader leader;
  private final Intent intent;

  Preemption(Leader leader, Intent intent) {
    this.leader = leader;
    this.intent = intent;
  }

  /** Gives the plan that displaces the lowest groups, or none if no displacing helps. */
  void plan(Search search, Consumer<Optional<Plan>> then) {
    improve(search, intent.spec().priority(), Optional.empty(), then);
  }

  /** Has the plan's victims moved or cut off. {@code then} gets why that was refused, if it was. */
  void makeRoom(Plan plan, Consumer<Optional<Refusal>> then) {
    ask(plan, results -> then.accept(refusal(results)));
  }

  private void improve(
      Search search, Priority spared, Optional<Plan> best, Consumer<Optional<Plan>> then) {
    Optional<Priority> highest = spared.nextLower();
    if (highest.isEmpty()) {
      then.accept(best);
      return;
    }
    search.displacing(
        highest.get(),
        found ->
            found.ifPresentOrElse(
                plan ->
                    ask(plan, results -> judge(search, plan, highest.get(), results, best, then)),
                () -> then.accept(best)));
  }

  private void judge(
      Search search,
      Plan plan,
      Priority allowed,
      Collection<Response.Result> results,
      Optional<Plan> best,
      Consumer<Optional<Plan>> then) {
    List<Shortage.Holder> victims =
        Victims.of(
            results.stream()
                .flatMap(
                    result ->
                        result instanceof Response.Shortages lacking
                            ? lacking.ports().stream()
                            : Stream.empty())
                .toList());
    Optional<Priority> highest =
        victims.stream()
            .map(Shortage.Holder::priority)
            .min(Comparator.comparingInt(Priority::level));
    if (refusal(results).isPresent()
        || highest.filter(priority -> priority.isAbove(allowed)).isPresent()) {
      then.accept(best);
      return;
    }
    Optional<Plan> better =
        Optional.of(plan.displacing(victims.stream().map(Shortage.Holder::group).toList()));
    highest.ifPresentOrElse(
        priority -> improve(search, priority, better, then), () -> then.accept(better));
  }

  private void ask(Plan plan, Consumer<Collection<Response.Result>> then) {
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    plan.bookings()
        .forEach(
            (router, booking) ->
                questions.put(
                    router,
                    new Call.MakeRoom(
                        plan.version(), booking, intent.base().isEmpty(), plan.displaced())));
    leader.calls.askEach(questions, Timeouts.MAKING_ROOM, results -> then.accept(results.values()));
  }

  /** An agent that is too old to be asked has counted nobody's bandwidth as free. */
  private static Optional<Refusal> refusal(Collection<Response.Result> results) {
    return Stream.concat(
            results.stream()
                .filter(Response.Declined.class::isInstance)
                .map(result -> ((Response.Declined) result).refusal()),
            results.stream()
                .filter(Response.Unanswered.class::isInstance)
                .map(result -> ((Response.Unanswered) result).refusal())
                .filter(why -> !(why instanceof Refusal.NeedsUpgrade)))
        .findFirst();
  }
}
