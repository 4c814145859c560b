package copse.core.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.NodeId;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class RouterTest {
  @Test
  void stampsNeverRepeatThoughAnotherRoutersClockIsAhead() {
    Router router = new Router(NodeId.numbered(0));
    router.agenda().run(Instant.ofEpochMilli(1000), () -> {});

    assertThat(List.of(router.stampAbove(0), router.stampAbove(5000), router.stampAbove(5000)))
        .containsExactly(1000L, 5001L, 5002L);
  }
}
