package copse.core.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class NodeContextTest {
  private static final GroupId GROUP = new GroupId("g", NodeId.numbered(0), 0);

  private enum Door implements Stage<Door> {
    OPEN,
    SHUT;

    @Override
    public String machine() {
      return "door";
    }

    @Override
    public Set<Door> successors() {
      return this == OPEN ? Set.of(SHUT) : Set.of();
    }
  }

  private static NodeContext boot(long count) {
    return new NodeContext(NodeId.numbered(0), count);
  }

  @Test
  void runsOnTheSameClockChooseDifferentNumbers() {
    assertThat(LongStream.range(0, 64).map(count -> boot(count).ofThisRun(5000)))
        .doesNotHaveDuplicates()
        .allMatch(number -> number >= 5000 && number < 5064);
  }

  @Test
  void aTransitionIsTracedAndAForbiddenOneIsABug() {
    NodeContext context = boot(0);

    assertThat(context.move(GROUP, Door.OPEN, Door.SHUT)).isEqualTo(Door.SHUT);
    assertThat(context.takeEffects()).map(Object::toString).containsExactly("g: door OPEN -> SHUT");
    assertThatThrownBy(() -> context.move(GROUP, Door.SHUT, Door.OPEN))
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("door SHUT -> OPEN");
  }

  @Test
  void workOnThousandsOfItemsIsSpreadOverEvents() {
    Scheduler scheduler = new Scheduler();
    List<Integer> done = new ArrayList<>();
    List<Integer> items = IntStream.range(0, 4096).boxed().toList();

    scheduler.run(Instant.EPOCH, () -> scheduler.spread(items, done::add));
    assertThat(done).hasSizeBetween(1, 32);
    while (scheduler.nextDue().isPresent()) {
      scheduler.run(Instant.EPOCH, () -> {});
    }
    assertThat(done).isEqualTo(items);
  }
}
