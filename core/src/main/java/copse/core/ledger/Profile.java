package copse.core.ledger;

import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/** How much of something is promised at each moment: a step function. Immutable. */
final class Profile {
  static final Profile ZERO = new Profile(0);

  /**
   * Ascending. Each level holds from its moment on. The last is zero, as is that before the first.
   */
  private final long[] moments;

  private final long[] levels;

  /** Grows only while the profile is being made. */
  private int size;

  private Profile(int most) {
    moments = new long[most];
    levels = new long[most];
  }

  static Profile of(Slots slots, long level) {
    Profile steps = new Profile(2 * slots.size());
    for (int slot = 0; slot < slots.size(); slot++) {
      steps.add(slots.start(slot), level);
      steps.add(slots.end(slot), 0);
    }
    return steps;
  }

  /** In halves, so that many small ones cost no more than sorting them. */
  static Profile sum(List<Profile> all) {
    if (all.size() <= 1) {
      return all.isEmpty() ? ZERO : all.get(0);
    }
    int half = all.size() / 2;
    return sum(all.subList(0, half)).plus(sum(all.subList(half, all.size())));
  }

  Profile plus(Profile other) {
    return size < other.size
        ? other.combine(this, 1, Long.MIN_VALUE)
        : combine(other, 1, Long.MIN_VALUE);
  }

  /** The difference, or zero where the other is the greater. */
  Profile minus(Profile other) {
    return combine(other, -1, 0);
  }

  /** Quick if the other is short, since what lies between its steps is copied in one piece. */
  private Profile combine(Profile other, int sign, long least) {
    if (other.size == 0) {
      return this;
    }
    Profile result = new Profile(size + other.size);
    int own = 0;
    for (int theirs = 0; theirs <= other.size; theirs++) {
      long moment = other.moment(theirs);
      int next = firstFrom(own, moment);
      result.append(this, own, next, sign * other.level(theirs - 1), least);
      if (theirs < other.size) {
        own = moment(next) == moment ? next + 1 : next;
        result.add(moment, Math.max(least, level(own - 1) + sign * other.levels[theirs]));
      }
    }
    return result;
  }

  long at(long moment) {
    return level(stepAt(moment));
  }

  long peak(Slots during) {
    return peakWith(ZERO, during);
  }

  /** The peak of its sum with a short one, without making that sum. */
  long peakWith(Profile other, Slots during) {
    long peak = 0;
    for (int slot = 0; slot < during.size(); slot++) {
      long from = during.start(slot);
      for (int theirs = other.stepAt(from);
          from < during.end(slot);
          from = other.moment(++theirs)) {
        long until = Math.min(during.end(slot), other.moment(theirs + 1));
        peak = Math.max(peak, peak(from, until) + other.level(theirs));
      }
    }
    return peak;
  }

  private long peak(long from, long until) {
    int first = stepAt(from);
    long peak = level(first);
    for (int step = firstFrom(first + 1, until) - 1; step > first; step--) {
      peak = levels[step] > peak ? levels[step] : peak;
    }
    return peak;
  }

  /** The moments at which it is more than a limit, which is not negative. */
  Slots above(long limit) {
    LongStream.Builder edges = LongStream.builder();
    boolean isAbove = false;
    for (int step = 0; step < size; step++) {
      if ((levels[step] > limit) != isAbove) {
        isAbove = !isAbove;
        edges.add(moments[step]);
      }
    }
    return new Slots(edges.build().toArray());
  }

  /** The moments at which it may change. */
  LongStream steps() {
    return Arrays.stream(moments, 0, size);
  }

  /** Zero outside some slots. That makes a long one short, for the work that follows. */
  Profile during(Slots slots) {
    int most = 2 * slots.size();
    for (int slot = 0; slot < slots.size(); slot++) {
      most += stepAt(slots.end(slot)) - stepAt(slots.start(slot));
    }
    Profile result = new Profile(most);
    for (int slot = 0; slot < slots.size(); slot++) {
      int first = stepAt(slots.start(slot));
      result.add(slots.start(slot), level(first));
      result.append(this, first + 1, firstFrom(first + 1, slots.end(slot)), 0, Long.MIN_VALUE);
      result.add(slots.end(slot), 0);
    }
    return result;
  }

  private int stepAt(long moment) {
    int found = Arrays.binarySearch(moments, 0, size, moment);
    return found >= 0 ? found : -found - 2;
  }

  /** The first step, from a given one on, that is at a moment or later. */
  private int firstFrom(int step, long moment) {
    int found = moment(step) >= moment ? step : Arrays.binarySearch(moments, step, size, moment);
    return found >= 0 ? found : -found - 1;
  }

  private long moment(int step) {
    return step < size ? moments[step] : Long.MAX_VALUE;
  }

  private long level(int step) {
    return step < 0 ? 0 : levels[step];
  }

  /**
   * Adds a step after the others, or in place of one at the same moment, if it changes the level.
   */
  private void add(long moment, long level) {
    if (size > 0 && moments[size - 1] >= moment) {
      size--;
    }
    if (level != level(size - 1)) {
      moments[size] = moment;
      levels[size++] = level;
    }
  }

  /** Adds a run of another's steps, raised by some amount. */
  private void append(Profile source, int from, int to, long raise, long least) {
    System.arraycopy(source.moments, from, moments, size, to - from);
    System.arraycopy(source.levels, from, levels, size, to - from);
    int end = size + to - from;
    for (int step = size; raise != 0 && step < end; step++) {
      levels[step] = Math.max(least, levels[step] + raise);
    }
    size = end;
  }
}
