package copse.core.probe;

import java.util.List;

/**
 * What every router of a structure is to do next.
 *
 * @param run tells this verification's packets from another's
 * @param probes all of them, when they are to be sent or read
 */
public record ProbeStep(int run, Phase phase, List<Probe> probes) {
  /** In the order in which they come. */
  public enum Phase {
    WATCH,
    SEND,
    READ,
    END
  }

  public ProbeStep {
    probes = List.copyOf(probes);
    if (probes.size() > Probe.MOST) {
      throw new IllegalArgumentException("a verification has at most " + Probe.MOST + " probes");
    }
  }
}
