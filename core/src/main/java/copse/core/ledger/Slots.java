package copse.core.ledger;

import copse.core.value.Limits;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import copse.core.value.Term;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A set of moments, as stretches of seconds since 1970.
 *
 * <p>No clock has a say in it. Whatever runs also holds the {@link #PRESENT}, a moment before all
 * others, so groups that run at once always meet there, however early or late one of them is.
 */
final class Slots {
  static final long PRESENT = -2;
  static final Slots NOW = new Slots(PRESENT, PRESENT + 1);

  /** Ascending: a start, its end, the next start and so on. */
  private final long[] edges;

  Slots(long... edges) {
    this.edges = edges;
  }

  static Slots of(Term term) {
    if (term.phase().isBorrowing()) {
      return NOW;
    }
    LongStream.Builder edges = LongStream.builder();
    if (!term.phase().isWaiting()) {
      edges.add(PRESENT).add(PRESENT + 1);
    }
    for (Slot slot : promised(term)) {
      edges.add(slot.start().getEpochSecond()).add(slot.end().getEpochSecond());
    }
    return new Slots(edges.build().toArray());
  }

  static Slots union(Stream<Slots> all) {
    return Profile.sum(all.map(each -> Profile.of(each, 1)).toList()).above(0);
  }

  private static List<Slot> promised(Term term) {
    if (term.schedule().isEmpty()) {
      return List.of(new Slot(Slot.EVER, Slot.NEVER));
    }
    Schedule schedule = term.schedule().get();
    long first = term.phase().slot();
    if (isSolid(schedule)) {
      return List.of(new Slot(schedule.slot(first).orElseThrow().start(), Slot.NEVER));
    }
    return LongStream.range(first, first + count(term))
        .mapToObj(schedule::slot)
        .flatMap(Optional::stream)
        .toList();
  }

  /** How many slots of a term are promised. */
  static long count(Term term) {
    return term.schedule()
        .filter(schedule -> !isSolid(schedule))
        .flatMap(Schedule::every)
        .map(period -> Limits.SERIES_AHEAD.dividedBy(period) + 1)
        .orElse(1L);
  }

  private static boolean isSolid(Schedule schedule) {
    return schedule
        .every()
        .filter(period -> period.compareTo(Limits.SHORTEST_LENDING_PERIOD) < 0)
        .isPresent();
  }

  LongStream edges() {
    return LongStream.of(edges);
  }

  int size() {
    return edges.length / 2;
  }

  long start(int slot) {
    return edges[2 * slot];
  }

  long end(int slot) {
    return edges[2 * slot + 1];
  }

  /** The first slot that ends after a moment, or else the size. */
  private int after(long moment) {
    int low = 0;
    int high = size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (end(middle) > moment) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  boolean contains(long moment) {
    int slot = after(moment);
    return slot < size() && start(slot) <= moment;
  }

  boolean meets(Slots other) {
    return firstShared(other).isPresent();
  }

  OptionalLong firstShared(Slots other) {
    if (other.size() < size()) {
      return other.firstShared(this);
    }
    int theirs = size() == 0 ? 0 : other.after(start(0));
    for (int own = 0; own < size() && theirs < other.size(); own++) {
      while (theirs < other.size() && other.end(theirs) <= start(own)) {
        theirs++;
      }
      if (theirs < other.size() && other.start(theirs) < end(own)) {
        return OptionalLong.of(Math.max(start(own), other.start(theirs)));
      }
    }
    return OptionalLong.empty();
  }

  /** How much later these slots must all be, for the first that meets another to get past it. */
  OptionalLong delayToPass(Slots other) {
    return firstShared(other).stream()
        .map(moment -> other.end(other.after(moment)) - start(after(moment)))
        .findAny();
  }
}
