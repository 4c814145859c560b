package copse.core.change;

import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.runtime.Timeouts;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.structure.Blueprint;
import copse.core.structure.Sizing;
import copse.core.value.Bandwidth;
import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Finds a structure whose links have room for the members' rates.
 *
 * <p>A link's rate is known only once the structure is. So the result of each search is sized, and
 * its routers are asked whether that fits. If some links do not, the next search goes round them
 * all. Should that fail, each is tried alone, since a link that is too small for its share of one
 * structure may do for a smaller share of another.
 */
final class Fitting {
  private static final int MOST_SEARCHES = 24;

  private final Leader leader;
  private final Intent intent;
  private final Rates.PerMember rates;
  private final SearchRequest request;
  private final BiConsumer<Blueprint, Sizing> found;
  private final Consumer<SearchResult.Failed> failed;

  /** The sets of links to go round in the searches to come. */
  private final Deque<Map<Link, Refusal>> untried = new ArrayDeque<>();

  private final Set<Set<Link>> tried = new HashSet<>();

  /** Why the best structure does not fit. */
  private Map<Link, Refusal> firstMisfits = Map.of();

  private Optional<SearchResult.Failed> firstFailure = Optional.empty();

  Fitting(
      Leader leader,
      Intent intent,
      SearchRequest request,
      BiConsumer<Blueprint, Sizing> found,
      Consumer<SearchResult.Failed> failed) {
    this.leader = leader;
    this.intent = intent;
    this.rates = intent.spec().memberRates().orElseThrow();
    this.request = request;
    this.found = found;
    this.failed = failed;
  }

  void start() {
    search(request.demand());
  }

  private void search(Demand demand) {
    tried.add(demand.misfits().keySet());
    leader.searches.find(
        request.with(demand),
        intent,
        result -> {
          if (result instanceof SearchResult.Found success) {
            size(success.blueprint(), demand);
          } else if (result instanceof SearchResult.Failed failure) {
            backtrack(failure);
          }
        });
  }

  private void size(Blueprint blueprint, Demand demand) {
    boolean multicast = !intent.spec().selector().multicast().isEmpty();
    leader.context.compute(
        () -> Sizing.of(blueprint, rates, multicast, request.goal().protection()),
        sizing ->
            ask(
                sizing,
                misfits -> {
                  if (misfits.isEmpty()) {
                    found.accept(blueprint, sizing);
                  } else {
                    goRound(misfits, demand.misfits());
                  }
                }));
  }

  /** A router that does not answer is taken to have room. The prepare will tell. */
  private void ask(Sizing sizing, Consumer<Map<Link, Refusal>> then) {
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    sizing
        .byRouter()
        .forEach(
            (router, links) ->
                questions.put(router, new Call.Fit(new Booking(request.demand(), links))));
    leader.calls.askEach(
        questions,
        Timeouts.CONSULT,
        results -> {
          Map<Link, Refusal> misfits = new TreeMap<>();
          for (Response.Result result : results.values()) {
            if (result instanceof Response.Misfits answer) {
              answer.links().forEach(misfits::putIfAbsent);
            }
          }
          then.accept(misfits);
        });
  }

  private void goRound(Map<Link, Refusal> misfits, Map<Link, Refusal> avoided) {
    if (firstMisfits.isEmpty()) {
      firstMisfits = misfits;
    }
    misfits.forEach((link, why) -> untried.push(union(avoided, Map.of(link, why))));
    untried.push(union(avoided, misfits));
    next();
  }

  private void backtrack(SearchResult.Failed failure) {
    if (firstMisfits.isEmpty() || failure.refusal().isPassing()) {
      failed.accept(failure);
    } else {
      firstFailure = firstFailure.or(() -> Optional.of(failure));
      next();
    }
  }

  private void next() {
    untried.removeIf(links -> tried.contains(links.keySet()));
    if (untried.isEmpty() || tried.size() >= MOST_SEARCHES) {
      giveUp();
    } else {
      search(narrowed(untried.pop()));
    }
  }

  /** Names a link with the share that it really had, not one that only missed a lower bound. */
  private void giveUp() {
    Refusal why =
        firstFailure
            .map(SearchResult.Failed::refusal)
            .filter(
                refusal ->
                    firstMisfits.containsValue(
                        refusal instanceof Refusal.TooFar far ? far.obstacle() : refusal))
            .orElse(firstMisfits.values().iterator().next());
    failed.accept(
        new SearchResult.Failed(
            why, firstFailure.map(SearchResult.Failed::stranded).orElse(List.of())));
  }

  /**
   * Adds what any link of a tree must carry, so that the search passes by the links that are
   * plainly too small. A link parts the members in two, and one part sends at least half of all.
   */
  private Demand narrowed(Map<Link, Refusal> misfits) {
    LongSummaryStatistics send = statistics(rates.send());
    long leastReceive = statistics(rates.receive()).getMin();
    Demand plain = request.demand();
    return new Demand(
        plain.group(),
        new Bandwidth(Math.min(send.getMin(), leastReceive)),
        plain.exclusive(),
        plain.needs(),
        new Bandwidth(Math.min(Math.max(send.getMax(), send.getSum() / 2), leastReceive)),
        misfits,
        plain.priority(),
        plain.displacing());
  }

  private LongSummaryStatistics statistics(RateTable table) {
    return request.members().stream()
        .map(table::rate)
        .mapToLong(Bandwidth::bitsPerSecond)
        .summaryStatistics();
  }

  private static Map<Link, Refusal> union(Map<Link, Refusal> some, Map<Link, Refusal> more) {
    Map<Link, Refusal> all = new TreeMap<>(more);
    all.putAll(some);
    return all;
  }
}
