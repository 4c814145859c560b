package copse.allocator.nftables;

import copse.allocator.rtnetlink.Family;
import java.util.Locale;

/** Which packets a table sees. */
public enum TableFamily {
  INET(1),
  IP(2),
  IP6(10);

  private final int number;

  TableFamily(int number) {
    this.number = number;
  }

  public static TableFamily of(Family family) {
    return family == Family.IPV4 ? IP : IP6;
  }

  byte number() {
    return (byte) number;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
