package copse.simulator.compare;

import copse.core.structure.Blueprint;
import copse.core.structure.Figures;
import java.time.Duration;
import java.util.Optional;

/**
 * A structure and its figures.
 *
 * @param effort absent for a baseline
 */
public record Planned(
    Method method, Blueprint blueprint, Figures figures, Optional<Effort> effort) {
  /** What a search took: a message for each link crossed, and virtual time. */
  public record Effort(long messages, Duration setUp) {
    public double setUpMillis() {
      return (double) setUp.toNanos() / 1e6;
    }
  }
}
