package copse.core.ledger;

import copse.core.value.Match;
import copse.core.value.Prefix;
import copse.core.value.Selector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Items, each with a rough outline of its kind and its time. The outlines lie side by side in
 * memory, so thousands of items that cannot clash are passed over without being visited.
 */
final class Sieve<T> {
  private static final int CLASSES = Long.SIZE - 1;
  private static final long ALL_UNICAST = 1L << CLASSES;
  private static final int WORDS = 3;

  private final List<T> items = new ArrayList<>(1);
  private long[] outlines = new long[WORDS];

  /**
   * Two that clash have one of the {@code kinds} bits in common, and overlap in time.
   *
   * @param from the first moment claimed
   * @param until the end of the last
   */
  record Outline(long kinds, long from, long until) {
    static Outline of(Selector selector, Slots slots) {
      long kinds = selector.matches().isEmpty() ? ALL_UNICAST : 0;
      for (Match.Kind kind : selector.kinds()) {
        if (kind instanceof Match.Ports ports && ports.last() - ports.first() < CLASSES) {
          for (int port = ports.first(); port <= ports.last(); port++) {
            kinds |= 1L << (port % CLASSES);
          }
        } else {
          kinds |= ~ALL_UNICAST;
        }
      }
      return of(kinds, slots);
    }

    /** Of multicast ranges. */
    static Outline of(List<Prefix> ranges, Slots slots) {
      long kinds = 0;
      for (Prefix range : ranges) {
        kinds |= range.isHost() ? 1L << Math.floorMod(range.network().low(), CLASSES) : -1L;
      }
      return of(kinds, slots);
    }

    static Outline of(long kinds, Slots slots) {
      return slots.size() == 0
          ? new Outline(0, 0, 0)
          : new Outline(kinds, slots.start(0), slots.end(slots.size() - 1));
    }
  }

  void add(T item, Outline outline) {
    int at = WORDS * items.size();
    if (at == outlines.length) {
      outlines = Arrays.copyOf(outlines, 2 * at);
    }
    outlines[at] = outline.kinds;
    outlines[at + 1] = outline.from;
    outlines[at + 2] = outline.until;
    items.add(item);
  }

  @SuppressWarnings("ReferenceEquality") // It is the very item, and comparing all by value is slow.
  void remove(T item) {
    int index = 0;
    while (items.get(index) != item) {
      index++;
    }
    int last = items.size() - 1;
    System.arraycopy(outlines, WORDS * last, outlines, WORDS * index, WORDS);
    items.set(index, items.get(last));
    items.remove(last);
  }

  boolean isEmpty() {
    return items.isEmpty();
  }

  Stream<T> like(Outline outline) {
    return IntStream.iterate(
            next(0, outline), index -> index < items.size(), index -> next(index + 1, outline))
        .mapToObj(items::get);
  }

  private int next(int index, Outline like) {
    int at = WORDS * index;
    int end = WORDS * items.size();
    while (at < end
        && ((outlines[at] & like.kinds) == 0
            || outlines[at + 1] >= like.until
            || outlines[at + 2] <= like.from)) {
      at += WORDS;
    }
    return at / WORDS;
  }
}
