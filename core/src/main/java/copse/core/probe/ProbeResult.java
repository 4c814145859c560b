package copse.core.probe;

import copse.core.value.NodeId;
import java.time.Duration;
import java.util.Optional;

/**
 * What became of a probe.
 *
 * @param received of its small packets
 * @param roundTrip the least, with the probe that went the other way
 * @param pathMtu the least on its way; 0 if that was not followed
 * @param firstFault the first router that lost it, or let it leave the structure or its class
 */
public record ProbeResult(
    Probe probe,
    int received,
    Optional<Duration> roundTrip,
    int pathMtu,
    Optional<Fault> firstFault) {
  /** Worded as "cause; remedy". */
  public record Fault(NodeId router, String problem) {}
}
