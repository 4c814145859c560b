package copse.core.ledger;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Holds profiles and slots against plain arrays, with a level for each second. */
class ProfileTest {
  private static final int SECONDS = 40;

  private final Random random = new Random(1);

  @Test
  void sumsPeaksAndClashesAreThoseOfEachSecond() {
    for (int run = 0; run < 500; run++) {
      RunningSum sum = new RunningSum();
      long[] levels = new long[SECONDS];
      for (int booking = random.nextInt(8); booking > 0; booking--) {
        Slots slots = slots();
        long level = random.nextInt(5);
        sum.add(slots, level);
        if (random.nextInt(4) == 0) {
          sum.total();
          sum.add(slots, -level);
        } else {
          seconds().filter(slots::contains).forEach(second -> levels[(int) second] += level);
        }
      }
      Profile total = sum.total();
      Slots wanted = slots();

      assertThat(seconds().map(total::at).toArray()).isEqualTo(levels);
      assertThat(seconds().map(total.during(wanted)::at).toArray())
          .isEqualTo(
              seconds()
                  .map(second -> wanted.contains(second) ? levels[(int) second] : 0)
                  .toArray());
      assertThat(seconds().map(total.minus(Profile.of(wanted, 3))::at).toArray())
          .isEqualTo(
              seconds()
                  .map(
                      second ->
                          Math.max(0, levels[(int) second] - (wanted.contains(second) ? 3 : 0)))
                  .toArray());
      assertThat(total.peak(wanted))
          .isEqualTo(seconds().filter(wanted::contains).map(total::at).max().orElse(0));
      Profile more = Profile.of(slots(), 7);
      assertThat(total.peakWith(more, wanted)).isEqualTo(total.plus(more).peak(wanted));
      assertThat(total.above(4).firstShared(wanted))
          .isEqualTo(
              seconds()
                  .filter(second -> wanted.contains(second) && levels[(int) second] > 4)
                  .findFirst());
    }
  }

  private static LongStream seconds() {
    return LongStream.range(0, SECONDS);
  }

  /** Some of them adjoin. */
  private Slots slots() {
    LongStream.Builder edges = LongStream.builder();
    for (int start = random.nextInt(20); start < SECONDS - 8; start += random.nextInt(12)) {
      edges.add(start);
      start += 1 + random.nextInt(6);
      edges.add(start);
    }
    return new Slots(edges.build().toArray());
  }
}
