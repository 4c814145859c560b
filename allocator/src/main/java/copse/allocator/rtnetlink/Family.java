package copse.allocator.rtnetlink;

import copse.core.value.Address;
import java.util.Optional;
import java.util.stream.Stream;

/** An address family. */
public enum Family {
  IPV4(2, "IPv4"),
  IPV6(10, "IPv6");

  private final int number;
  private final String label;

  Family(int number, String label) {
    this.number = number;
    this.label = label;
  }

  public static Family of(Address address) {
    return address.isV4() ? IPV4 : IPV6;
  }

  static Optional<Family> numbered(int number) {
    return Stream.of(values()).filter(family -> family.number == number).findFirst();
  }

  /** Its AF_ constant, which netfilter uses too. */
  public byte number() {
    return (byte) number;
  }

  @Override
  public String toString() {
    return label;
  }
}
