package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import copse.core.value.Address;
import copse.routing.table.Routes;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** A watcher inside a namespace, with everything it has reported. */
final class Watch implements AutoCloseable {
  /** Less than the time to a rescan, which would hide a change that went unnoticed. */
  private static final Duration PATIENCE = Duration.ofSeconds(25);

  final List<Routes> snapshots = new CopyOnWriteArrayList<>();
  final RouteWatcher watcher;

  Watch(Namespace router, String source, Optional<Path> socket, String self) throws Exception {
    RoutingSettings settings = new RoutingSettings(source, socket, Address.parse(self));
    watcher = router.call(() -> RouteWatcher.start(settings, snapshots::add));
  }

  Routes last() {
    return snapshots.get(snapshots.size() - 1);
  }

  void expect(String... table) {
    eventually(
        () -> {
          assertThat(snapshots).as(watcher.status().toString()).isNotEmpty();
          assertThat(Tables.full(last())).as(watcher.status().toString()).containsExactly(table);
        });
  }

  void expectProblem(String part) {
    eventually(() -> assertThat(watcher.status().problem().orElse("")).contains(part));
  }

  void expectNoProblem() {
    eventually(() -> assertThat(watcher.status().problem()).isEmpty());
  }

  static void eventually(Runnable assertion) {
    await().pollInterval(Duration.ofMillis(20)).atMost(PATIENCE).untilAsserted(assertion::run);
  }

  @Override
  public void close() {
    watcher.close();
  }
}
