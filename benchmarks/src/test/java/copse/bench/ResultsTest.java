package copse.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.bench.Results.Target;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ResultsTest {
  @Test
  void aRatioIsHeldAgainstItsTarget() {
    Results figures =
        new Results()
            .add("slow", "ms", 30, 20, Target.atMost(1))
            .add("fast", "packets/s", 95_000, 100_000, Target.atLeast(0.9))
            .add("none", "files", 0, 0, Target.SAME)
            .add("leak", "files", 1001, 1000, Target.SAME);

    assertThat(figures.table().toString().replaceAll(" +", " "))
        .contains(
            "slow ms 30 20 1.50 at most 1.0: MISSED",
            "fast packets/s 95,000 100,000 0.95 at least 0.9: met",
            "none files 0 0 1.00 the same: met",
            "leak files 1,001 1,000 1.00 the same: MISSED");
  }

  @Test
  void theMedianLiesMidwayAndPercentilesAreByNearestRank() {
    Samples samples = new Samples();
    assertThatThrownBy(samples::median).hasMessageContaining("nothing was measured");

    IntStream.range(0, 200).forEach(step -> samples.add(200 - step));

    assertThat(List.of(samples.median(), samples.percentile(99), samples.percentile(100)))
        .containsExactly(100.5, 198.0, 200.0);
  }
}
