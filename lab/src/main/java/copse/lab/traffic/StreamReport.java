package copse.lab.traffic;

import copse.core.value.Bandwidth;
import java.time.Duration;

/**
 * What became of a stream.
 *
 * @param rate at which it was really sent, which is below the one asked for on a busy machine
 * @param reordered packets that arrived after a later one
 * @param medianDelay one way, from the sending program to the receiving one
 * @param tailDelay the 99th percentile
 */
public record StreamReport(
    Bandwidth rate,
    long sent,
    long received,
    long reordered,
    Duration medianDelay,
    Duration tailDelay) {
  public long lost() {
    return sent - received;
  }

  public double lossPercent() {
    return sent == 0 ? 0 : 100.0 * lost() / sent;
  }
}
