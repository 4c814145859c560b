package copse.agent.metrics;

import copse.agent.admin.Outcomes;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Timer;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.LongStream;

/**
 * Counts what happens in the agent. Any thread may call it. Every word that becomes a label must
 * come from a fixed set, never from a user or a peer.
 */
public final class Metrics implements Outcomes {
  private static final Duration[] BUCKETS =
      LongStream.of(10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 15_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Family sent =
      new Family("copse.messages.sent", "Messages sent to adjacent agents.", "type");
  private final Family received =
      new Family("copse.messages.received", "Messages received from adjacent agents.", "type");
  private final Family refusals =
      new Family("copse.refusals", "Admin calls that this agent refused.", "reason");
  private final Family rejections =
      new Family("copse.peer.rejections", "Peer connections closed for cause.", "reason");
  private final Counter kernelRepairs =
      Counter.builder("copse.kernel.repairs")
          .description("Kernel objects put back after something else changed or removed them.")
          .register(registry);
  private final Timer repairs =
      timer("copse.group.repair", "Time from hearing of a break to a working structure.")
          .register(registry);

  public void messageSent(String kind) {
    sent.increment(kind);
  }

  public void messageReceived(String kind) {
    received.increment(kind);
  }

  /** A peer's connection was closed for a reason such as {@code certificate} or {@code flood}. */
  public void peerRejected(String reason) {
    rejections.increment(reason);
  }

  /** This agent replaced a broken structure. */
  public void groupRepaired(Duration took) {
    repairs.record(took);
  }

  /** The allocator put back this many classes, rules or tables. */
  public void kernelRepaired(int objects) {
    kernelRepairs.increment(objects);
  }

  @Override
  public void setUp(String operation, Duration took) {
    timer("copse.group.setup", "Time from an operator's call to traffic flowing.")
        .tag("operation", operation)
        .register(registry)
        .record(took);
  }

  @Override
  public void refused(String reason) {
    refusals.increment(reason);
  }

  /** The counters and timers in Prometheus's text format. */
  String scrape() {
    return registry.scrape();
  }

  private static Timer.Builder timer(String name, String help) {
    return Timer.builder(name).description(help).serviceLevelObjectives(BUCKETS);
  }

  /** Counters of one name, told apart by one label. */
  private final class Family {
    private final Map<String, Counter> counters = new ConcurrentHashMap<>();
    private final Function<String, Counter> create;

    Family(String name, String help, String label) {
      create = word -> Counter.builder(name).description(help).tag(label, word).register(registry);
    }

    void increment(String word) {
      counters.computeIfAbsent(word, create).increment();
    }
  }
}
