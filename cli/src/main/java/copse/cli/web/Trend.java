package copse.cli.web;

import copse.cli.client.ApiValues;
import copse.cli.group.GroupUsage;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.MeasureGroupRequest;
import copse.proto.admin.v1.MeasureGroupResponse;
import copse.proto.admin.v1.MeasureGroupResponse.LinkUsage;
import copse.proto.admin.v1.MeasureGroupResponse.Loss;
import copse.proto.admin.v1.MeasureGroupResponse.Usage;
import copse.proto.admin.v1.PathDelay;
import copse.proto.admin.v1.Router;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * One group's measurements over time. It is measured only when a page asks, and pages share them.
 */
final class Trend {
  private static final Duration FRESH = Duration.ofMillis(450);
  private static final Duration KEPT = Duration.ofMinutes(10);

  private final NavigableMap<Instant, Json> samples = new TreeMap<>();

  /** The last total of each counter, so that a router which misses a turn is not counted anew. */
  private final Map<List<String>, Long> totals = new HashMap<>();

  private MeasureGroupResponse latest = MeasureGroupResponse.getDefaultInstance();

  synchronized Json measure(Overview.Sighting seen) {
    Optional<String> error = Optional.empty();
    if (seen.group().getState() == GroupState.GROUP_STATE_BOOKED) {
      latest = MeasureGroupResponse.getDefaultInstance();
    } else if (samples.tailMap(Instant.now().minus(FRESH)).isEmpty()) {
      MeasureGroupRequest request =
          MeasureGroupRequest.newBuilder().setName(seen.group().getName()).build();
      try {
        latest = seen.agent().ask(agent -> agent.measureGroup(request));
        record(seen.group().getBandwidthBps() > 0);
      } catch (Failure failed) {
        latest = MeasureGroupResponse.getDefaultInstance();
        error = Optional.ofNullable(failed.getMessage());
      }
    }
    GroupUsage usage = new GroupUsage(latest);
    return new Json()
        .put("error", error)
        .put("routers", usage.json())
        .put("losses", usage.lossesJson())
        .put("unmeasured", ApiValues.names(latest.getUnmeasuredList()))
        .put("samples", List.copyOf(samples.values()));
  }

  private void record(boolean hasOneBandwidth) {
    List<Usage> routers = latest.getUsageList();
    long lost = 0;
    long dropped = 0;
    for (Loss loss : latest.getLossesList()) {
      lost += growth(loss.getRouter(), loss.getNeighbour().getAddress(), loss.getPackets());
    }
    for (Usage usage : routers) {
      lost +=
          growth(
              usage.getRouter(), "unsent", usage.getExpiredPackets() + usage.getOversizePackets());
      dropped += growth(usage.getRouter(), "dropped", usage.getDroppedPackets());
    }
    long bps =
        hasOneBandwidth
            ? routers.stream()
                .flatMap(usage -> usage.getLinksList().stream())
                .mapToLong(LinkUsage::getRateBps)
                .max()
                .orElse(0)
            : routers.stream().mapToLong(Usage::getRateBps).sum();
    // The sum of only some routers would look like a fall in the rate.
    boolean isWhole = !routers.isEmpty() && latest.getUnmeasuredCount() == 0;
    Instant now = Instant.now();
    samples.put(
        now,
        new Json()
            .put("time", now.toEpochMilli())
            .put("bps", Optional.of(bps).filter(any -> isWhole))
            .put("excess", routers.stream().mapToLong(Usage::getExcessBps).sum())
            .put("lost", lost)
            .put("dropped", dropped)
            .put("ms", slowest(latest.getDelaysList())));
    samples.headMap(now.minus(KEPT)).clear();
  }

  /** Unknown if any pair's is, as after a failover, since the others would make it seem to fall. */
  private static Optional<Double> slowest(List<PathDelay> pairs) {
    return pairs.stream()
        .map(pair -> Math.max(pair.getDelayMs(), pair.getTwinDelayMs()))
        .max(Double::compare)
        .filter(any -> pairs.stream().allMatch(pair -> pair.hasDelayMs() || pair.hasTwinDelayMs()));
  }

  /** A counter that fell was made anew, and counts as still. */
  private long growth(Router router, String counter, long total) {
    Long before = totals.put(List.of(router.getAddress(), counter), total);
    return Math.max(0, total - (before == null ? 0 : before));
  }
}
