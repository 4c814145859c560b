package copse.lab.traffic;

import java.util.Arrays;
import java.util.BitSet;

/** Counts numbered packets as they arrive. A duplicate counts apart. */
final class Tally {
  private final BitSet seen = new BitSet();
  private int[] delaysMicros = new int[1024];
  private int received;
  private int doubled;
  private int reordered;

  void add(int number, long delayNanos) {
    if (seen.get(number)) {
      doubled++;
      return;
    }
    if (number < seen.length()) {
      reordered++;
    }
    seen.set(number);
    if (received == delaysMicros.length) {
      delaysMicros = Arrays.copyOf(delaysMicros, 2 * received);
    }
    delaysMicros[received++] = (int) (delayNanos / 1000);
  }

  int received() {
    return received;
  }

  int doubled() {
    return doubled;
  }

  /** The most packets in a row that are missing between two that came. */
  int longestGap() {
    int longest = 0;
    for (int from = seen.nextClearBit(Math.max(0, seen.nextSetBit(0)));
        from < seen.length();
        from = seen.nextClearBit(seen.nextSetBit(from))) {
      longest = Math.max(longest, seen.nextSetBit(from) - from);
    }
    return longest;
  }

  int reordered() {
    return reordered;
  }

  /** The delay that this share of the packets did not exceed; 0 if none came. */
  int delayMicros(int percentile) {
    Arrays.sort(delaysMicros, 0, received);
    return received == 0 ? 0 : delaysMicros[(int) (((long) received * percentile - 1) / 100)];
  }
}
