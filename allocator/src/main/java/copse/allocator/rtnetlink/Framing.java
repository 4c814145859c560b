package copse.allocator.rtnetlink;

import copse.netlink.Fields;

/**
 * The bytes that a link adds to each packet after its qdisc. A tunnel is taken to run over
 * Ethernet. Where a size varies, the greatest counts, since too small a count overfills the
 * circuit.
 */
public final class Framing {
  /** Ethernet's preamble, checksum and gap. */
  public static final int FRAMING = 24;

  public static final int ETHERNET_HEADER = 14;

  private static final int IPV4 = 20;
  private static final int IPV6 = 40;
  private static final int UDP = 8;

  /** The option by which an IPv6 tunnel limits nesting. */
  private static final int ENCAPSULATION_LIMIT = 8;

  private static final int WIREGUARD_WITH_PADDING = 32 + 15;
  private static final int ESP_CBC_SHA256_WITH_PADDING = 8 + 16 + 17 + 16;
  private static final int IFLA_GRE_OFLAGS = 3;
  private static final int GRE_CHECKSUM_KEY_SEQUENCE = 0xb0;
  private static final int IFLA_VXLAN_GROUP6 = 16;
  private static final int IFLA_VXLAN_LOCAL6 = 17;
  private static final int IFLA_GENEVE_REMOTE6 = 7;

  private Framing() {}

  /** What an interface of this kind adds to the framing of the one that carries it. */
  static int addedBy(String kind, Fields details) {
    return switch (kind) {
      case "vlan" -> 4;
      case "ppp" -> 8;
      case "macsec" -> 32;
      case "ipip", "sit" -> IPV4;
      case "ip6tnl" -> IPV6 + ENCAPSULATION_LIMIT;
      case "gre" -> IPV4 + gre(details);
      case "gretap" -> ETHERNET_HEADER + IPV4 + gre(details);
      case "ip6gre" -> IPV6 + ENCAPSULATION_LIMIT + gre(details);
      case "ip6gretap" -> ETHERNET_HEADER + IPV6 + ENCAPSULATION_LIMIT + gre(details);
      case "vxlan" -> overlay(has(details, IFLA_VXLAN_GROUP6) || has(details, IFLA_VXLAN_LOCAL6));
      case "geneve" -> overlay(has(details, IFLA_GENEVE_REMOTE6));
      case "wireguard" -> IPV6 + UDP + WIREGUARD_WITH_PADDING;
      case "xfrm", "vti", "vti6" -> IPV6 + UDP + ESP_CBC_SHA256_WITH_PADDING;
      default -> 0;
    };
  }

  private static int gre(Fields details) {
    int options = details.attribute(IFLA_GRE_OFLAGS).u8(0) & GRE_CHECKSUM_KEY_SEQUENCE;
    return 4 + 4 * Integer.bitCount(options);
  }

  private static int overlay(boolean ipv6) {
    return ETHERNET_HEADER + (ipv6 ? IPV6 : IPV4) + UDP + 8;
  }

  private static boolean has(Fields details, int attribute) {
    return details.find(attribute).isPresent();
  }
}
