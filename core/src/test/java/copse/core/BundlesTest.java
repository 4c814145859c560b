package copse.core;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Effect;
import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.network.Message;
import copse.core.protocol.Health;
import copse.core.protocol.Holdings;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BundlesTest {
  private static final NodeId LEFT = NodeId.numbered(1);
  private static final NodeId RIGHT = NodeId.numbered(2);

  @Test
  void newsForOneNeighbourIsBundledButNeverPastAnotherMessageToIt() {
    Effect other = send(LEFT, new Holdings(List.of()));
    Effect flush = new Effect.Flush(1);

    assertThat(
            Bundles.of(
                List.of(
                    send(LEFT, news(1)),
                    send(RIGHT, news(1)),
                    flush,
                    send(LEFT, news(2)),
                    other,
                    send(LEFT, news(3)),
                    send(RIGHT, news(3)))))
        .containsExactly(
            send(LEFT, new Holdings(List.of(news(1), news(2)))),
            send(RIGHT, new Holdings(List.of(news(1), news(3)))),
            flush,
            other,
            send(LEFT, news(3)));
  }

  @Test
  void muchNewsTakesSeveralBundlesInItsOrder() {
    List<Health> all = IntStream.range(0, 70).mapToObj(BundlesTest::news).toList();

    assertThat(Bundles.of(all.stream().map(news -> send(LEFT, news)).toList()))
        .containsExactly(
            send(LEFT, new Holdings(all.subList(0, 32))),
            send(LEFT, new Holdings(all.subList(32, 64))),
            send(LEFT, new Holdings(all.subList(64, 70))));
  }

  private static Effect send(NodeId neighbour, Message.Direct message) {
    return new Effect.Send(neighbour, message);
  }

  private static Health news(int number) {
    return new Health(
        new GroupId("g" + number, LEFT, 1),
        new Epoch(1, 1, LEFT),
        Condition.BROKEN,
        Optional.empty());
  }
}
