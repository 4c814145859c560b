package copse.core.probe;

import copse.core.value.Address;
import copse.core.value.AddressScopes;
import copse.core.value.NodeId;

/**
 * The packets of a {@link Script}, from one member's site to another's.
 *
 * @param number the same for every receiver of the same multicast packets
 * @param largeBytes the size of those that test the MTU, or 0 if there are none
 */
public record Probe(
    int number, NodeId from, NodeId to, Address source, Address destination, int largeBytes) {
  /** How many small packets a verification's probe is. */
  public static final int SMALL = 5;

  /** The most probes of one run. */
  public static final int MOST = 256;

  public static final int GREATEST_BYTES = 65_535;

  public Probe {
    if (number < 0
        || number >= MOST
        || largeBytes < 0
        || largeBytes > GREATEST_BYTES
        || source.isV4() != destination.isV4()) {
      throw new IllegalArgumentException("not a valid probe");
    }
  }

  public boolean isMulticast() {
    return AddressScopes.isMulticast(destination);
  }

  /** As the subject of a sentence. */
  public String describe() {
    return "probes from " + source + " to " + destination;
  }
}
