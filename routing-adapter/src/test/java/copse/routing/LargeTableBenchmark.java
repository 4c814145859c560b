package copse.routing;

import static copse.routing.RouterPair.route;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Address;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What following routes costs beside unrelated ones. It prints a row for each source and table
 * size, and runs only when named; docs/benchmarks.md has the command.
 */
class LargeTableBenchmark {
  private static final Duration IDLE = Duration.ofSeconds(30);
  private static final int CHANGES = 11;

  /** Sets the distance to the far router. */
  private interface Change {
    void to(int distance) throws IOException;
  }

  private static String routes(int count, String format) {
    return IntStream.range(0, count)
        .mapToObj(i -> format.formatted(Address.v4((32 << 24) + (i << 8))))
        .collect(Collectors.joining("\n"));
  }

  private static void fillKernel(RouterPair pair, int count) throws IOException {
    Path batch = pair.directory(pair.near).resolve("routes");
    Files.writeString(batch, routes(count, "route add %s/24 via 10.0.0.2 metric 5"));
    pair.near.run("ip -batch " + batch);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100_000})
  void kernel(int unrelated) throws Exception {
    try (RouterPair pair = new RouterPair()) {
      fillKernel(pair, unrelated);
      pair.near.run("ip route add 10.0.0.2 via 10.0.0.2 metric 3");
      Change change =
          distance ->
              pair.near.run(
                  "printf 'route add 10.0.0.2 via 10.0.0.2 metric %d\\nroute del 10.0.0.2 metric %d' | ip -batch -"
                      .formatted(distance, distance - 1));
      measure(pair, "kernel", Optional.empty(), unrelated, Optional.empty(), change);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100_000})
  void frr(int unrelated) throws Exception {
    try (RouterPair pair = new RouterPair()) {
      fillKernel(pair, unrelated);
      Process zebra = pair.startZebra(pair.near);
      pair.startZebra(pair.far);
      pair.startOspfd(pair.near);
      pair.startOspfd(pair.far);
      measure(pair, "frr", Optional.empty(), unrelated, Optional.of(zebra), pair::setOspfdCost);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100_000})
  void bird(int unrelated) throws Exception {
    try (RouterPair pair = new RouterPair()) {
      String more = "protocol static { ipv4; " + routes(unrelated, "route %s/24 blackhole;") + "}";
      Process bird = pair.startBird(pair.near, 3, more);
      pair.startBird(pair.far, 3, "");
      Optional<Path> socket = Optional.of(pair.birdSocket());
      // BIRD takes seconds to apply a cost, which is not the delay in question.
      Change change =
          cost -> {
            pair.setBirdCost(cost, more);
            pair.near.run(
                "until birdc -s %s show route 10.0.0.2/32 | grep -q '/%d)'; do sleep 0.01; done"
                    .formatted(socket.get(), cost));
          };
      measure(pair, "bird", socket, unrelated, Optional.of(bird), change);
    }
  }

  private static void measure(
      RouterPair pair,
      String source,
      Optional<Path> socket,
      int unrelated,
      Optional<Process> daemon,
      Change change)
      throws Exception {
    try (Watch watch = new Watch(pair.near, source, socket, "10.0.0.1")) {
      watch.expect(route(3));
      List<Long> delays = new ArrayList<>();
      for (int distance = 4; distance < 4 + CHANGES; distance++) {
        TimeUnit.MILLISECONDS.sleep(1000 + 37L * distance);
        change.to(distance);
        long start = System.nanoTime();
        while (!Tables.full(watch.last()).contains(route(distance))) {
          assertThat(System.nanoTime() - start).isLessThan(IDLE.toNanos());
          TimeUnit.MILLISECONDS.sleep(1);
        }
        delays.add(System.nanoTime() - start);
      }
      RoutingSettings settings = new RoutingSettings(source, socket, Address.parse("10.0.0.1"));
      double read = pair.near.call(() -> medianMillis(() -> Survey.take(settings)));
      TimeUnit.SECONDS.sleep(2);
      long ours = -watcherNanos();
      long theirs = -daemonNanos(daemon);
      TimeUnit.NANOSECONDS.sleep(IDLE.toNanos());
      System.out.printf(
          "%-6s %,7d unrelated: read %.1f ms, change seen after %.0f ms, idle %.2f%% (daemon %.2f%%)%n",
          source,
          unrelated,
          read,
          median(delays) / 1e6,
          (ours + watcherNanos()) * 100.0 / IDLE.toNanos(),
          (theirs + daemonNanos(daemon)) * 100.0 / IDLE.toNanos());
    }
  }

  private static double medianMillis(Callable<?> work) throws Exception {
    List<Long> times = new ArrayList<>();
    for (int i = 0; i < CHANGES; i++) {
      long start = System.nanoTime();
      work.call();
      times.add(System.nanoTime() - start);
    }
    return median(times) / 1e6;
  }

  private static long median(List<Long> values) {
    return values.stream().sorted().toList().get(values.size() / 2);
  }

  private static long watcherNanos() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals("copse-routes"))
        .mapToLong(thread -> ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId()))
        .sum();
  }

  private static long daemonNanos(Optional<Process> daemon) {
    return daemon
        .flatMap(process -> process.info().totalCpuDuration())
        .orElse(Duration.ZERO)
        .toNanos();
  }
}
