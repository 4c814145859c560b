package copse.core.change;

import copse.core.search.SearchResult;
import copse.core.value.Link;
import copse.core.value.Refusal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * The links that would not take their share of a structure, and which of them to go round next.
 *
 * <p>The next search goes round them all. Should that fail, each is tried alone, since a link that
 * is too small for its share of one structure may do for a smaller share of another, and one of two
 * links on a shared port may do without the other.
 */
final class Misfits {
  private static final int MOST_SEARCHES = 24;

  private final Deque<Map<Link, Refusal>> untried = new ArrayDeque<>();
  private final Set<Set<Link>> tried = new HashSet<>(Set.of(Set.of()));
  private Map<Link, Refusal> avoided = Map.of();

  /** Why the best structure does not fit. */
  private Map<Link, Refusal> first = Map.of();

  private Optional<SearchResult.Failed> failure = Optional.empty();

  /** What the present search goes round. */
  Map<Link, Refusal> avoided() {
    return avoided;
  }

  /** Takes the misfits of the structure that the present search found. */
  void add(Map<Link, Refusal> links) {
    if (first.isEmpty()) {
      first = links;
    }
    links.forEach((link, why) -> untried.push(alsoAvoiding(Map.of(link, why))));
    untried.push(alsoAvoiding(links));
  }

  /**
   * Notes that the present search found nothing. Damping counts above all, since it can be waived.
   */
  void ledNowhere(SearchResult.Failed failed) {
    if (failure.isEmpty() || failed.refusal().isDamping()) {
      failure = Optional.of(failed);
    }
  }

  /** Moves on to other links to go round, and says whether there were any. */
  boolean advance() {
    untried.removeIf(links -> tried.contains(links.keySet()));
    if (untried.isEmpty() || tried.size() >= MOST_SEARCHES) {
      return false;
    }
    avoided = untried.pop();
    return tried.add(avoided.keySet());
  }

  /**
   * Why nothing was found. It names a link with the share that it really had, not with a lower
   * bound.
   */
  SearchResult.Failed failure() {
    Refusal why =
        failure
            .map(SearchResult.Failed::refusal)
            .filter(
                refusal ->
                    first.isEmpty() || refusal.isDamping() || first.containsValue(refusal.root()))
            .orElseGet(() -> first.values().iterator().next());
    return new SearchResult.Failed(
        why, failure.map(SearchResult.Failed::stranded).orElse(List.of()));
  }

  private Map<Link, Refusal> alsoAvoiding(Map<Link, Refusal> more) {
    Map<Link, Refusal> all = new TreeMap<>(more);
    all.putAll(avoided);
    return all;
  }
}
