package copse.allocator.queue;

import static org.assertj.core.api.Assertions.assertThat;

import copse.allocator.rtnetlink.HtbClass;
import copse.core.value.Bandwidth;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SharesTest {
  @ParameterizedTest
  @ValueSource(
      strings = {"8kbit", "64kbit", "1234567bit", "50mbit", "40gbit", "400gbit", "100tbit"})
  void guaranteesAddUpToTheCapacityAndEveryBucketHoldsAFrame(String text) {
    Bandwidth capacity = Bandwidth.parse(text);
    Shares shares = new Shares(capacity, 24, 1500, QueueKinds.ALL);
    List<HtbClass> leaves =
        List.of(
            shares.control().settings(),
            shares.other().settings(),
            shares.group(shares.reservable()).settings());

    assertThat(shares.reservable().bitsPerSecond())
        .isGreaterThanOrEqualTo(capacity.bitsPerSecond() * 95 / 100);
    assertThat(leaves.stream().mapToLong(leaf -> leaf.rate().bytesPerSecond()).sum())
        .isBetween(capacity.bitsPerSecond() / 8, capacity.bitsPerSecond() / 8 + leaves.size());
    for (HtbClass leaf : leaves) {
      assertThat(leaf.quantumBytes()).isBetween(1514, 200_000);
      for (HtbClass.Bucket bucket : List.of(leaf.rate(), leaf.ceiling())) {
        assertThat(bucket.ticks()).isLessThan(1L << 32);
        assertThat(bucket.ticks() * 64e-9 * bucket.bytesPerSecond()).isGreaterThan(1514);
      }
    }
  }
}
