package copse.agent.admin;

import static copse.agent.admin.AdminBench.refusal;
import static copse.agent.admin.FakeAgent.view;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.group.GroupView;
import copse.core.group.GroupView.State;
import copse.proto.admin.v1.WatchGroupsRequest;
import copse.proto.admin.v1.WatchGroupsResponse;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WatchTest {
  private AdminBench bench;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    bench = new AdminBench(directory, new Quota(100, 8, 2, 16));
    bench.agent.groups.addAll(List.of(view("video"), view("voice")));
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  private Iterator<WatchGroupsResponse> watch(String name) {
    return bench.api.watchGroups(WatchGroupsRequest.newBuilder().setName(name).build());
  }

  private static List<String> next(Iterator<WatchGroupsResponse> events, int count) {
    return Stream.generate(events::next)
        .limit(count)
        .map(
            event ->
                event.getKind()
                    + " "
                    + event.getGroup().getName()
                    + " "
                    + event.getGroup().getState())
        .map(text -> text.replaceAll("KIND_|GROUP_STATE_|UNSPECIFIED", "").strip())
        .toList();
  }

  @Test
  void thePresentComesFirstAndThenEachChange() {
    Iterator<WatchGroupsResponse> all = watch("");
    Iterator<WatchGroupsResponse> one = watch("voice");
    assertThat(next(all, 3)).containsExactly("CURRENT video UP", "CURRENT voice UP", "SYNCED");
    assertThat(next(one, 2)).containsExactly("CURRENT voice UP", "SYNCED");

    bench.agent.listener.accept(view("video", State.REPAIRING));
    bench.agent.listener.accept(view("voice", State.GONE));

    assertThat(next(all, 2)).containsExactly("CHANGED video REPAIRING", "CHANGED voice GONE");
    assertThat(next(one, 1)).containsExactly("CHANGED voice GONE");
    assertThat(refusal(() -> watch("").next())).startsWith("RESOURCE_EXHAUSTED too_many_watchers");
  }

  @Test
  void aChangeDuringTheFirstReadIsNeitherLostNorUndone() {
    bench.agent.running =
        new CompletableFuture<>() {
          @Override
          public <U> CompletableFuture<U> thenApply(Function<? super Void, ? extends U> read) {
            bench.agent.listener.accept(view("video", State.GONE));
            return CompletableFuture.completedFuture(read.apply(null));
          }
        };

    assertThat(next(watch(""), 3))
        .containsExactly("CURRENT voice UP", "CHANGED video GONE", "SYNCED");
  }

  @Test
  void aReaderThatFallsBehindIsCutOffAndFreesItsPlace() {
    Iterator<WatchGroupsResponse> slow = watch("");
    next(slow, 3);
    GroupView change = view("video");
    for (int i = 0; i < 100_000 && bench.outcomes.isEmpty(); i++) {
      bench.agent.listener.accept(change);
      bench.awaitLoop();
    }

    assertThat(bench.outcomes).containsExactly("refused slow_reader");
    assertThat(refusal(() -> slow.forEachRemaining(event -> {})))
        .startsWith("RESOURCE_EXHAUSTED slow_reader");
    assertThat(next(watch("video"), 1)).isEqualTo(next(watch("video"), 1));
  }

  @Test
  void aStoppingAgentSaysSo() {
    Iterator<WatchGroupsResponse> events = watch("absent");
    next(events, 1);

    bench.server.close();

    assertThat(refusal(events::next)).isEqualTo("UNAVAILABLE unavailable: the agent is stopping");
  }
}
