package copse.core.probe;

import copse.core.value.Address;
import java.util.List;
import java.util.Optional;

/**
 * What a router answers to a {@link ProbeStep}.
 *
 * @param obstacle why it cannot take part
 * @param addresses to {@code WATCH}: one of each family in its member's site
 * @param mtu to {@code WATCH}: the least on its links of the structure, or 0 if large packets would
 *     take too much of a rate there
 * @param passages to {@code READ}: one for each of the step's probes
 */
public record ProbeAnswer(
    Optional<String> obstacle, List<Address> addresses, int mtu, List<Passage> passages) {
  public static final ProbeAnswer DONE = new ProbeAnswer(Optional.empty(), List.of(), 0, List.of());

  public ProbeAnswer {
    if (mtu < 0 || mtu > Probe.GREATEST_BYTES) {
      throw new IllegalArgumentException(mtu + " is not an MTU");
    }
  }

  public static ProbeAnswer unable(String why) {
    return new ProbeAnswer(Optional.of(why), List.of(), 0, List.of());
  }
}
