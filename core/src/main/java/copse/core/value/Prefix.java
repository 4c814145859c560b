package copse.core.value;

import java.util.List;

/** A block of addresses. No bit of {@code network} is set past {@code length}. */
public record Prefix(Address network, int length) implements Comparable<Prefix> {
  public Prefix {
    if (length < 0 || length > network.bits()) {
      throw new IllegalArgumentException(
          network + "/" + length + ": the length must be 0 to " + network.bits());
    }
    if (!network.masked(length).equals(network)) {
      throw new IllegalArgumentException(
          network
              + "/"
              + length
              + " has host bits set; did you mean "
              + network.masked(length)
              + "/"
              + length
              + "?");
    }
  }

  public static Prefix host(Address address) {
    return new Prefix(address, address.bits());
  }

  /** Reads {@code 192.0.2.0/24}; an address alone is a host prefix. */
  public static Prefix parse(String text) {
    int slash = text.indexOf('/');
    if (slash < 0) {
      return host(Address.parse(text));
    }
    String length = text.substring(slash + 1);
    if (!length.matches("\\d{1,3}")) {
      throw new IllegalArgumentException("'" + text + "' is not a prefix such as 192.0.2.0/24");
    }
    return new Prefix(Address.parse(text.substring(0, slash)), Integer.parseInt(length));
  }

  /** Refuses a sorted list in which two overlap. */
  static void requireDisjoint(List<Prefix> sorted) {
    for (int i = 1; i < sorted.size(); i++) {
      if (sorted.get(i - 1).overlaps(sorted.get(i))) {
        throw new IllegalArgumentException(
            "the prefixes " + sorted.get(i - 1) + " and " + sorted.get(i) + " overlap");
      }
    }
  }

  public boolean isHost() {
    return length == network.bits();
  }

  public boolean sameFamily(Prefix other) {
    return network.isV4() == other.network.isV4();
  }

  public boolean contains(Address address) {
    return address.isV4() == network.isV4() && address.masked(length).equals(network);
  }

  public boolean overlaps(Prefix other) {
    return length <= other.length ? contains(other.network) : other.contains(network);
  }

  @Override
  public int compareTo(Prefix other) {
    int order = network.compareTo(other.network);
    return order != 0 ? order : Integer.compare(length, other.length);
  }

  @Override
  public String toString() {
    return network + "/" + length;
  }
}
