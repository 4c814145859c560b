package copse.core.change;

import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.search.Constraints;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.value.Demand;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Phase;
import copse.core.value.Priority;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import copse.core.value.Shortage;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Decides what a change does after each search and each answer. It sends nothing and waits for
 * nothing.
 *
 * <p>Whatever refused becomes an obstacle for the next search. When no way round the obstacles is
 * left, it makes the next of the {@link Concessions} and begins again. When none of those is left
 * either, it leaves out the members that cannot be served, if it may. Each of these is finite, so
 * the searches end.
 */
final class Crankback {
  /** What the change does next. */
  sealed interface Next {
    /** Looks for a structure. */
    record Search(SearchRequest request) implements Next {}

    /** Goes ahead with a plan that its routers have agreed to. */
    record Take(Plan plan) implements Next {}

    /** Leaves the group as it is. */
    record GiveUp(Outcome.Failed failure) implements Next {}
  }

  private final Intent intent;
  private final Roster roster;

  private final Optional<Plan> current;
  private final boolean isHurt;

  /**
   * Whether the default α may yield: to keep a group served or off what it avoids, or because it
   * has already.
   */
  private final boolean mayStretch;

  /** One stream is better than none, and only then. */
  private final boolean mayDropTwin;

  /** Links that are booked for later are better than none, for a group that runs already. */
  private final boolean mayBorrow;

  /** A router's refusal does not depend on the structure, so it holds for the whole change. */
  private final Map<NodeId, Refusal> refusers = new TreeMap<>();

  private Misfits misfits = new Misfits();
  private Concessions concessions = Concessions.NONE;

  /**
   * Why there is no structure without displacing, which says more than why there is none with it.
   */
  private Optional<SearchResult.Failed> failure = Optional.empty();

  /** A plan that displaces others, kept while one with lower victims is sought. */
  private Optional<Plan> fallback = Optional.empty();

  Crankback(Intent intent, Roster roster, Optional<Plan> current, Condition condition) {
    this.intent = intent;
    this.roster = roster;
    this.current = current;
    isHurt = condition != Condition.INTACT;
    Goal goal = intent.spec().goal();
    mayStretch =
        goal.alphaMayYield()
            && !intent.spec().isConstrained()
            && (intent.isRepair()
                || !goal.avoid().isEmpty()
                || current.filter(Plan::isPastDefaultAlpha).isPresent());
    mayBorrow =
        !intent.phase().isWaiting()
            && (intent.isRepair()
                || intent.base().filter(base -> base.epoch().phase().isBorrowing()).isPresent());
    mayDropTwin =
        intent.spec().selector().hasTwin()
            && ((intent.isRepair() && condition == Condition.BROKEN)
                || current.filter(Plan::lacksTwin).isPresent());
  }

  Next first() {
    return roster.leaveOutUnreachable().<Next>map(Next.GiveUp::new).orElseGet(this::search);
  }

  Next afterSearch(SearchResult.Failed failed) {
    if (failed.refusal().isPassing()) {
      return roster.stopsWaitingFor(failed.refusal())
          ? beginWith(Concessions.NONE)
          : settleOrGiveUp(failed.refusal());
    }
    misfits.ledNowhere(failed);
    return tryAnother();
  }

  Next afterAsking(Plan plan, Answers answers) {
    if (!answers.allAgree()) {
      return afterRefusal(answers);
    }
    List<Shortage.Holder> victims =
        displacing().map(highest -> Victims.of(answers.shortages(), highest)).orElse(List.of());
    Plan agreed = plan.displacing(victims.stream().map(Shortage.Holder::group).toList());
    Optional<Priority> lower =
        victims.stream()
            .map(Shortage.Holder::priority)
            .min(Comparator.comparingInt(Priority::level))
            .flatMap(Priority::nextLower);
    if (lower.isEmpty()) {
      return take(agreed);
    }
    fallback = Optional.of(agreed);
    return beginWith(concessions.displacing(lower));
  }

  Next afterRefusal(Answers answers) {
    Invariant.holds(!answers.allAgree(), "a refusal has a reason");
    if (answers.veto().isPresent()) {
      return settleOrGiveUp(answers.veto().get());
    }
    if (!refusers.keySet().containsAll(answers.refusers().keySet())) {
      refusers.putAll(answers.refusers());
      return search();
    }
    if (answers.misfits().isEmpty()) {
      // The search came through a router that it was to go round, and would again.
      return settleOrGiveUp(answers.refusers().values().iterator().next());
    }
    misfits.add(answers.misfits());
    return tryAnother();
  }

  /**
   * Whether the question is not worth its messages, since the prepare asks it too. That is so while
   * nothing has refused, and the search has seen each link's rate for itself.
   */
  boolean canLeaveItToThePrepare() {
    return !intent.isDryRun()
        && intent.spec().memberRates().isEmpty()
        && displacing().isEmpty()
        && refusers.isEmpty()
        && misfits.avoided().isEmpty();
  }

  /** The members that the present search leaves out. */
  SortedMap<NodeId, Refusal> absent() {
    return roster.absent();
  }

  /** The highest priority whose bandwidth the present search counts as free. */
  Optional<Priority> displacing() {
    return concessions.displacing();
  }

  /** That of the epoch which the present search is for. */
  Phase phase() {
    return concessions.borrowing() ? intent.phase().in(Phase.Mode.BORROWING) : intent.phase();
  }

  private Next tryAnother() {
    if (misfits.advance()) {
      return search();
    }
    if (fallback.isPresent()) {
      return take(fallback.get());
    }
    SearchResult.Failed last = misfits.failure();
    if (displacing().isEmpty()) {
      failure = Optional.of(last);
    }
    Optional<Concessions> more =
        concessions.after(
            last.refusal(), mayStretch, mayBorrow, mayDropTwin, intent.spec().priority());
    if (more.isPresent()) {
      return beginWith(more.get());
    }
    return roster
        .leaveOutAfter(failure.orElse(last))
        .<Next>map(Next.GiveUp::new)
        .orElseGet(() -> beginWith(Concessions.NONE));
  }

  private Next beginWith(Concessions made) {
    concessions = made;
    misfits = new Misfits();
    return search();
  }

  private Next search() {
    GroupSpec spec = intent.spec();
    List<NodeId> members = roster.present();
    Invariant.holds(members.size() >= 2, "a search has two members at least");
    Demand demand =
        intent
            .demand(phase())
            .avoiding(misfits.avoided(), refusers)
            .conceding(concessions.dampedLinks(), displacing());
    if (spec.memberRates().isPresent() && !misfits.avoided().isEmpty()) {
      demand = demand.atLeast(spec.memberRates().get(), members);
    }
    return new Next.Search(
        new SearchRequest(
            members,
            concessions.stretch() ? spec.goal().yielded() : spec.goal(),
            demand,
            spec.memberRates().filter(Rates.PerMember::isHose),
            spec.isConstrained() ? Optional.of(constraints()) : Optional.empty()));
  }

  /** A change that changes no setting is a reoptimization, and starts afresh. */
  private Constraints constraints() {
    GroupSpec spec = intent.spec();
    boolean isAfresh =
        !intent.isRepair()
            && !isHurt
            && intent.base().stream().allMatch(base -> base.spec().isSameAs(spec));
    return new Constraints(
        spec.rates(),
        spec.selector(),
        spec.selector().hasTwin() && !concessions.oneStream(),
        current.filter(any -> !isAfresh).map(Plan::structure),
        isHurt);
  }

  private Next take(Plan plan) {
    fallback = Optional.empty();
    return new Next.Take(plan);
  }

  private Next settleOrGiveUp(Refusal why) {
    return fallback
        .map(this::take)
        .orElseGet(() -> new Next.GiveUp(new Outcome.Failed(why, absent())));
  }
}
