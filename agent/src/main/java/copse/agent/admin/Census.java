package copse.agent.admin;

import com.google.protobuf.MessageLite;
import copse.core.value.NodeId;
import java.time.Duration;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One page of a list that every router has a part of: the first items of all that the routers list
 * after a token. Items are in the order of their keys, and a token is a key.
 */
final class Census<M extends MessageLite> {
  /** Routers that have not told all by then count as not answering. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  /** What is listed. */
  interface Subject<M extends MessageLite> {
    /** Another router's items after a token, or nothing if it does not give them. */
    CompletableFuture<Optional<Page<M>>> ask(NodeId router, String token);

    String key(M item);

    /** What stands for two routers' items of one key. */
    M merge(M one, M other);

    /** The share of a page that an item takes. No more than a page is held at once. */
    double share(M item);
  }

  /** The items that were found, and the routers whose own may be missing. */
  record Found<M extends MessageLite>(Page<M> page, List<NodeId> unanswered) {}

  private final Subject<M> subject;
  private final String token;
  private final Executor executor;
  private final NavigableMap<String, M> merged = new TreeMap<>();
  private final SortedSet<NodeId> unanswered;
  private final Queue<NodeId> unasked;
  private final long startNanos = System.nanoTime();

  /** The last key of this page, once it is known that more follow. */
  private Optional<String> last = Optional.empty();

  Census(Subject<M> subject, List<NodeId> routers, String token, Executor executor) {
    this.subject = subject;
    this.token = token;
    this.executor = executor;
    unanswered = new TreeSet<>(routers);
    unasked = new ConcurrentLinkedQueue<>(unanswered);
  }

  CompletableFuture<Found<M>> complete(Page<M> own) {
    last = Optional.of(own.nextToken()).filter(next -> !next.isEmpty());
    merge(own.items());
    return CompletableFuture.allOf(
            Stream.generate(this::askNextRouter)
                .limit(Pacer.PLACES)
                .toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> result());
  }

  private CompletableFuture<@Nullable Void> askNextRouter() {
    NodeId router = unasked.poll();
    return router == null ? CompletableFuture.completedFuture(null) : ask(router, token);
  }

  private CompletableFuture<@Nullable Void> ask(NodeId router, String after) {
    if (System.nanoTime() - startNanos > PATIENCE.toNanos()) {
      return CompletableFuture.completedFuture(null);
    }
    return subject
        .ask(router, after)
        .thenComposeAsync(
            part ->
                part.isPresent() && take(router, part.get())
                    ? ask(router, part.get().nextToken())
                    : askNextRouter(),
            executor);
  }

  /** Returns whether the router has more for this page. */
  private synchronized boolean take(NodeId router, Page<M> part) {
    merge(part.items());
    String next = part.nextToken();
    boolean hasMore = !next.isEmpty() && last.map(key -> next.compareTo(key) < 0).orElse(true);
    if (!hasMore) {
      unanswered.remove(router);
    }
    return hasMore;
  }

  private void merge(List<M> items) {
    items.forEach(item -> merged.merge(subject.key(item), item, subject::merge));
    last.ifPresent(key -> merged.tailMap(key, false).clear());
    double held = merged.values().stream().mapToDouble(subject::share).sum();
    while (held > 1 && merged.size() > 1) {
      held -= subject.share(merged.pollLastEntry().getValue());
      last = Optional.of(merged.lastKey());
    }
  }

  private synchronized Found<M> result() {
    return new Found<>(
        new Page<>(List.copyOf(merged.values()), last.orElse("")), List.copyOf(unanswered));
  }
}
