package copse.routing.table;

import copse.core.value.Address;

/**
 * One way out of this router.
 *
 * @param device the outgoing interface
 * @param gateway the next router's address on it. It may be of another family than the route, and
 *     link-local. Where a route names no gateway, it is the destination itself.
 */
public record NextHop(String device, Address gateway) implements Comparable<NextHop> {
  @Override
  public int compareTo(NextHop other) {
    int order = device.compareTo(other.device);
    return order != 0 ? order : gateway.compareTo(other.gateway);
  }

  @Override
  public String toString() {
    return gateway + " on " + device;
  }
}
