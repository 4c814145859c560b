package copse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Address;
import copse.routing.table.Routes;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 20, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HostWatchTest {
  private final ScheduledExecutorService loop = Executors.newSingleThreadScheduledExecutor();

  @AfterEach
  void stop() {
    loop.shutdownNow();
  }

  @Test
  void routesReachTheLoopWhileAReadOfTheInterfacesHangs() throws Exception {
    AtomicReference<CompletableFuture<Map<String, List<Address>>>> kernel =
        new AtomicReference<>(CompletableFuture.completedFuture(Map.of()));
    HostWatch host = new HostWatch(loop, () -> kernel.get().join());
    Semaphore heard = new Semaphore(0);
    loop.submit(() -> host.onChange(heard::release)).get();
    heard.acquire();

    kernel.set(new CompletableFuture<>());
    for (int change = 0; change < 3; change++) {
      host.routesChanged(Routes.NONE);
      heard.acquire();
    }

    Map<String, List<Address>> renumbered = Map.of("eth1", List.of(Address.parse("192.0.2.1")));
    kernel.get().complete(renumbered);
    heard.acquire();
    assertThat(host.readAddresses().get()).isEqualTo(renumbered);
  }
}
