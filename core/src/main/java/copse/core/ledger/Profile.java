package copse.core.ledger;

import copse.core.value.Bandwidth;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/** How much of something is promised at each moment: a step function. Immutable. */
final class Profile {
  static final Profile ZERO = new Profile(new long[0], new long[0]);

  /**
   * Ascending. Each level holds from its moment on. The last is zero, as is that before the first.
   */
  private final long[] moments;

  private final long[] levels;

  private Profile(long[] moments, long[] levels) {
    this.moments = moments;
    this.levels = levels;
  }

  static Profile of(Slots slots, Bandwidth rate) {
    return of(slots, rate.bitsPerSecond());
  }

  static Profile of(Slots slots, long level) {
    Steps steps = new Steps(2 * slots.size());
    for (int slot = 0; slot < slots.size(); slot++) {
      steps.add(slots.start(slot), level);
      steps.add(slots.end(slot), 0);
    }
    return steps.profile();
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
    return moments.length == 0 ? other : combine(other, 1, Long.MIN_VALUE);
  }

  /** The difference, or zero where the other is the greater. */
  Profile minus(Profile other) {
    return combine(other, -1, 0);
  }

  private Profile combine(Profile other, int sign, long least) {
    if (other.moments.length == 0) {
      return this;
    }
    Steps steps = new Steps(moments.length + other.moments.length);
    int own = 0;
    int theirs = 0;
    while (own < moments.length || theirs < other.moments.length) {
      long moment = Math.min(moment(own), other.moment(theirs));
      own += moment(own) == moment ? 1 : 0;
      theirs += other.moment(theirs) == moment ? 1 : 0;
      steps.add(moment, Math.max(least, level(own - 1) + sign * other.level(theirs - 1)));
    }
    return steps.profile();
  }

  long at(long moment) {
    return level(stepAt(moment));
  }

  long peak(Slots during) {
    long peak = 0;
    for (int slot = 0; slot < during.size(); slot++) {
      long end = during.end(slot);
      for (int step = Math.max(0, stepAt(during.start(slot))); moment(step) < end; step++) {
        peak = Math.max(peak, levels[step]);
      }
    }
    return peak;
  }

  /** The moments at which it is more than a limit, which is not negative. */
  Slots above(long limit) {
    LongStream.Builder edges = LongStream.builder();
    for (int step = 0; step < moments.length; step++) {
      if (levels[step] > limit != level(step - 1) > limit) {
        edges.add(moments[step]);
      }
    }
    return new Slots(edges.build().toArray());
  }

  /** The moments at which it changes. */
  LongStream steps() {
    return LongStream.of(moments);
  }

  /** Zero outside some slots. That makes a long one short, for the work that follows. */
  Profile during(Slots slots) {
    int most = 2 * slots.size();
    for (int slot = 0; slot < slots.size(); slot++) {
      most += stepAt(slots.end(slot)) - stepAt(slots.start(slot));
    }
    Steps steps = new Steps(most);
    for (int slot = 0; slot < slots.size(); slot++) {
      int step = stepAt(slots.start(slot));
      steps.add(slots.start(slot), level(step));
      while (moment(++step) < slots.end(slot)) {
        steps.add(moments[step], levels[step]);
      }
      steps.add(slots.end(slot), 0);
    }
    return steps.profile();
  }

  private int stepAt(long moment) {
    int found = Arrays.binarySearch(moments, moment);
    return found >= 0 ? found : -found - 2;
  }

  private long moment(int step) {
    return step < moments.length ? moments[step] : Long.MAX_VALUE;
  }

  private long level(int step) {
    return step < 0 ? 0 : levels[step];
  }

  /** Gathers steps in order, and keeps only those that change the level. */
  private static final class Steps {
    private final long[] moments;
    private final long[] levels;
    private int size;

    Steps(int most) {
      moments = new long[most];
      levels = new long[most];
    }

    void add(long moment, long level) {
      if (size > 0 && moments[size - 1] >= moment) {
        size--;
      }
      if (level != (size == 0 ? 0 : levels[size - 1])) {
        moments[size] = moment;
        levels[size++] = level;
      }
    }

    Profile profile() {
      return new Profile(Arrays.copyOf(moments, size), Arrays.copyOf(levels, size));
    }
  }
}
