package copse.agent.peer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TokenBucketTest {
  @Test
  void allowsABurstAndRefills() {
    TokenBucket rate = new TokenBucket(10, 10, 0);
    LongFunction<Long> admitted =
        millis -> IntStream.range(0, 50).filter(i -> rate.take(1, millis * 1_000_000)).count();

    assertThat(LongStream.of(0, 300, 60_000).mapToObj(admitted)).containsExactly(10L, 3L, 10L);
  }
}
