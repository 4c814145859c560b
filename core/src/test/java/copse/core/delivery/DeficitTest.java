package copse.core.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Bandwidth;
import copse.core.value.Volume;
import java.time.Instant;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DeficitTest {
  private Volume in = Volume.ZERO;
  private Volume out = Volume.ZERO;
  private long tcp;
  private Instant now = Instant.EPOCH;
  private final Deficit deficit = new Deficit(new Deficit.Reading(in, out, in, 0, now));
  private long reported;

  private static Volume packets(long count, long bytes) {
    return new Volume(count, count * bytes);
  }

  private void round(Volume sent, Volume taken) {
    round(sent, taken, Volume.ZERO, Volume.ZERO);
  }

  /**
   * {@code early} and {@code late} pass between the first reading and the second, and the third.
   */
  private void round(Volume sent, Volume taken, Volume early, Volume late) {
    Volume before = in.plus(sent);
    in = before.plus(early).plus(late);
    out = out.plus(taken).plus(early);
    now = now.plusSeconds(1);
    reported += deficit.advance(new Deficit.Reading(before, out, in, tcp, now));
    out = out.plus(late);
  }

  private void pause() {
    round(Volume.ZERO, Volume.ZERO);
    round(Volume.ZERO, Volume.ZERO);
  }

  @Test
  void lossCountsOnceItHasLastedTwoRounds() {
    round(packets(100, 200), packets(93, 200));
    assertThat(reported).isZero();

    pause();
    assertThat(reported).isEqualTo(7);
  }

  @Test
  void packetsThatComeARoundLateAreNotLost() {
    round(packets(100, 200), packets(40, 200));
    round(Volume.ZERO, packets(60, 200));
    pause();

    assertThat(reported).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 30})
  void skewedReadingsNeverOverstateAndEndExact(int lostEachRound) {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 1; round <= 200; round++) {
      round(
          packets(10_000, 200),
          packets(10_000 - lostEachRound, 200),
          packets(random.nextInt(50), 200),
          packets(random.nextInt(50), 200));
      assertThat(reported).isLessThanOrEqualTo((long) round * lostEachRound);
    }
    pause();

    assertThat(reported).isEqualTo(200L * lostEachRound);
  }

  @Test
  void packetsOfMixedSizesAreCountedExactly() {
    round(packets(50, 1400).plus(packets(50, 700)), packets(50, 1400).plus(packets(40, 700)));
    pause();

    assertThat(reported).isEqualTo(10);
  }

  @Test
  void mergedTcpSegmentsAreNoLoss() {
    for (int round = 0; round < 10; round++) {
      tcp += 100;
      round(
          packets(1000, 72 + 1428),
          packets(100, 72 + 14_280),
          packets(round, 1500),
          packets(3, 72));
    }
    pause();

    assertThat(reported).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {28, 48})
  void mergedDatagramsAreNoLoss(int headers) {
    for (int round = 0; round < 10; round++) {
      round(packets(1000, headers + 1200), packets(100, headers + 12_000));
    }
    pause();

    assertThat(reported).isZero();
  }

  @Test
  void aLossAmongMergedDatagramsCountsForItselfAlone() {
    round(packets(1020, 48 + 1200), packets(100, 48 + 12_000));
    pause();

    assertThat(reported).isEqualTo(20);
  }

  @Test
  void aLossAmongMergedSegmentsIsNoticedAndNotOverstated() {
    tcp += 100;
    round(packets(1200, 72 + 1428), packets(100, 72 + 14_280));
    pause();

    assertThat(reported).isBetween(150L, 200L);
  }

  @Test
  void oneBurstIsNotLastingButASteadyLossIs() {
    round(packets(100, 200), packets(80, 200));
    round(packets(100, 200), packets(100, 200));
    assertThat(deficit.isLasting()).isFalse();

    for (int round = 0; round < 3; round++) {
      round(packets(100, 200), packets(98, 200));
    }
    assertThat(deficit.isLasting()).isTrue();
    assertThat(deficit.isHeavy()).isFalse();
  }

  @Test
  void whatWasDeliveredCountsWithItsFraming() {
    round(packets(2000, 962), packets(1000, 962));

    assertThat(deficit.hasDelivered(Bandwidth.parse("8M"))).isTrue();
    assertThat(deficit.hasDelivered(Bandwidth.parse("8001k"))).isFalse();
  }
}
