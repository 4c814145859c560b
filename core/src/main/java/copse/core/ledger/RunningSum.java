package copse.core.ledger;

import java.util.ArrayList;
import java.util.List;

/**
 * A running sum of profiles. It is brought up to date when read, so a restart adds up just once.
 */
final class RunningSum {
  private static final int MOST_PENDING = 1024;

  private final List<Profile> pending = new ArrayList<>();
  private Profile total = Profile.ZERO;

  /** A negative level takes back what was added. */
  void add(Slots slots, long level) {
    pending.add(Profile.of(slots, level));
    if (pending.size() > MOST_PENDING) {
      total();
    }
  }

  Profile total() {
    total = total.plus(Profile.sum(pending));
    pending.clear();
    return total;
  }
}
