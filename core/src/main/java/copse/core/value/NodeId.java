package copse.core.value;

/** A router, known by its loopback address. Every tie in the algorithms falls to the lower id. */
public record NodeId(Address address) implements Comparable<NodeId> {
  public static NodeId parse(String address) {
    return new NodeId(Address.parse(address));
  }

  /** The id of the router at a position in a network file. Ids ascend with the position. */
  public static NodeId numbered(int index) {
    return new NodeId(Address.v4((10 << 24 | 128 << 16) + index + 1));
  }

  @Override
  public int compareTo(NodeId other) {
    return address.compareTo(other.address);
  }

  @Override
  public String toString() {
    return address.toString();
  }
}
