package copse.lab.layout;

import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;

/** The address plan of one IP version. Loopbacks ascend with a router's position in the file. */
public enum Addressing {
  V4,
  V6;

  private static final long LOOPBACKS = 0xfd00_0128L << 32;
  private static final long SITES = 0xfd00_0172L << 32;
  private static final long LINKS = 0xfd00_0010L << 32;
  private static final long LINK_LOCAL = 0xfe80L << 48;

  /** 10.128.0.1 or fd00:128::1 for the first router. */
  public Address loopback(LabRouter router) {
    return this == V4
        ? NodeId.numbered(router.index()).address()
        : new Address(LOOPBACKS, router.index() + 1L);
  }

  /** The network behind a router: 172.16.1.0/24 or fd00:172:1::/64 for the first. */
  public Prefix site(LabRouter router) {
    return new Prefix(inSite(router, 0), this == V4 ? 24 : 64);
  }

  public Address gateway(LabRouter router) {
    return inSite(router, 1);
  }

  public Address host(LabRouter router) {
    return inSite(router, 2);
  }

  /** The address of one end of a numbered link, within a subnet of {@link #linkLength} bits. */
  public Address link(CableEnd port) {
    return this == V4
        ? Address.v4((10 << 24) + 4 * port.cable().index() + port.side() + 1)
        : new Address(LINKS + ((long) port.cable().index() << 16), port.side() + 1L);
  }

  public int linkLength() {
    return this == V4 ? 30 : 64;
  }

  /** The IPv6 link-local address of one end of a link. */
  public static Address linkLocal(CableEnd port) {
    return new Address(LINK_LOCAL, 2L * port.cable().index() + port.side() + 1);
  }

  private Address inSite(LabRouter router, int number) {
    int site = router.index() + 1;
    return this == V4
        ? Address.v4((172 << 24 | 16 << 16) + (site << 8) + number)
        : new Address(SITES + ((long) site << 16), number);
  }
}
