package copse.cli.web;

import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.GroupTraffic;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.Router;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What one router's groups sent between two readings of its counters. */
record Throughput(Map<String, Flow> groups) {
  /**
   * One group's.
   *
   * @param bps by the neighbour's address; those on one interface share its figure
   */
  record Flow(Map<String, Long> bps, boolean hasExcess, boolean hasExpired) {}

  /** A short sample is never exact. */
  private static final double TOLERANCE = 1.1;

  /** A counter that fell was made anew, and counts as still. */
  static Throughput between(List<GroupTraffic> first, List<GroupTraffic> last, Duration apart) {
    Map<String, GroupTraffic> earlier = new HashMap<>();
    first.forEach(group -> earlier.put(group.getName(), group));
    Map<String, Flow> groups = new HashMap<>();
    for (GroupTraffic now : last) {
      GroupTraffic then = earlier.getOrDefault(now.getName(), GroupTraffic.getDefaultInstance());
      if (!now.equals(then)) {
        Map<String, Long> bps = new HashMap<>();
        now.getCarriedBytesMap()
            .forEach(
                (far, bytes) -> {
                  long more = Math.max(0, bytes - then.getCarriedBytesOrDefault(far, 0));
                  bps.put(far, Math.round(more * 8e9 / apart.toNanos()));
                });
        groups.put(
            now.getName(),
            new Flow(
                bps,
                now.getExcessBytes() > then.getExcessBytes(),
                now.getExpiredPackets() > then.getExpiredPackets()));
      }
    }
    return new Throughput(groups);
  }

  long toward(Router neighbour) {
    return groups.values().stream()
        .mapToLong(flow -> flow.bps.getOrDefault(neighbour.getAddress(), 0L))
        .sum();
  }

  /** What is amiss with a group's traffic here, as the words that mark it on the page. */
  Stream<String> marks(GroupSummary group, List<LinkStatus> links) {
    Flow flow = groups.getOrDefault(group.getName(), new Flow(Map.of(), false, false));
    return Stream.concat(
        Stream.of("OVER RATE")
            .filter(mark -> flow.hasExcess || exceeds(flow, group.getBandwidthBps(), links)),
        Stream.of("LOW TTL").filter(mark -> flow.hasExpired));
  }

  /** Nothing meters a group with one bandwidth, which an interface has once for each neighbour. */
  private static boolean exceeds(Flow flow, long bandwidth, List<LinkStatus> links) {
    List<LinkStatus> used =
        links.stream()
            .filter(link -> flow.bps.containsKey(link.getNeighbour().getAddress()))
            .toList();
    return bandwidth > 0
        && used.stream()
            .anyMatch(
                link ->
                    flow.bps.getOrDefault(link.getNeighbour().getAddress(), 0L)
                        > TOLERANCE
                            * bandwidth
                            * used.stream()
                                .filter(other -> other.getInterface().equals(link.getInterface()))
                                .count());
  }
}
