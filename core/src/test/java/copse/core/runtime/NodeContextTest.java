package copse.core.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.NodeId;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class NodeContextTest {
  @Test
  void stampsNeverRepeatThoughAnotherRoutersClockIsAhead() {
    NodeContext context = new NodeContext(NodeId.numbered(0));
    context.scheduler().run(Instant.ofEpochMilli(1000), () -> {});

    assertThat(List.of(context.stampAbove(0), context.stampAbove(5000), context.stampAbove(5000)))
        .containsExactly(1000L, 5001L, 5002L);
  }
}
