package copse.allocator.rtnetlink;

import copse.core.value.Address;
import copse.core.value.Prefix;
import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A route of the main table, or one of the router's own addresses.
 *
 * @param ways empty if a nexthop object hides them
 * @param encapsulates whether it wraps packets, as in MPLS or SRv6
 */
public record MainRoute(
    Prefix prefix, Kind kind, long metric, List<Way> ways, boolean encapsulates) {
  public static final int MAIN_TABLE = 254;
  public static final int LOCAL_TABLE = 255;
  static final int RTM_GETROUTE = 26;
  static final int HEADER_BYTES = 12;
  static final int RTA_OIF = 4;
  private static final int RTA_GATEWAY = 5;
  private static final int RTA_VIA = 18;
  private static final int RTA_DST = 1;
  private static final int RTA_PRIORITY = 6;
  private static final int RTA_MULTIPATH = 9;
  private static final int RTA_ENCAP = 22;

  private static final int RTM_F_CLONED = 0x200;
  private static final int RTNLGRP_IPV4_ROUTE = 7;
  private static final int RTNLGRP_IPV6_ROUTE = 11;

  /** By the kernel's RTN_ numbers: unicast, local, blackhole, unreachable and prohibit. */
  private static final Map<Integer, Kind> KINDS =
      Map.of(1, Kind.UNICAST, 2, Kind.LOCAL, 6, Kind.NULL, 7, Kind.NULL, 8, Kind.NULL);

  /** What the route does with a packet. */
  public enum Kind {
    UNICAST,
    LOCAL,
    NULL
  }

  /** One of a route's next hops. */
  public record Way(int device, Optional<Address> gateway) {
    /** Gateways of two families may be one router. */
    public boolean mayBe(Way other) {
      return device == other.device
          && (gateway.equals(other.gateway)
              || !gateway.map(Family::of).equals(other.gateway.map(Family::of)));
    }
  }

  /**
   * Opens a socket that hears of all changes to routes and rules but those made through {@code
   * own}.
   */
  public static Netlink watch(Netlink own) throws KernelException {
    return own.watchOthers(
        RTNLGRP_IPV4_ROUTE, RTNLGRP_IPV6_ROUTE, IpRule.RTNLGRP_IPV4_RULE, IpRule.RTNLGRP_IPV6_RULE);
  }

  /** Streams the routes, which may be a million. Some may come twice. */
  public static void scan(Netlink socket, Consumer<MainRoute> reader) throws KernelException {
    for (Family family : Family.values()) {
      for (int table : List.of(MAIN_TABLE, LOCAL_TABLE)) {
        byte[] filter =
            Bytes.struct(HEADER_BYTES).put(family.number()).put(4, (byte) table).array();
        socket.scan(
            new NetlinkRequest(RTM_GETROUTE, NetlinkRequest.DUMP, filter),
            () -> {},
            body -> in(body).ifPresent(reader),
            KernelException.ENOENT);
      }
    }
  }

  /** Empty for a route of another table or kind, or one that only some packets take. */
  public static Optional<MainRoute> in(Fields body) {
    Kind kind = KINDS.get(body.u8(7));
    boolean v4 = body.u8(0) == Family.IPV4.number();
    if (kind == null
        || !(v4 || body.u8(0) == Family.IPV6.number())
        || body.u8(4) != (kind == Kind.LOCAL ? LOCAL_TABLE : MAIN_TABLE)
        || body.u16(2) != 0
        || (body.u32(8) & RTM_F_CLONED) != 0) {
      return Optional.empty();
    }
    Fields attributes = body.after(HEADER_BYTES);
    Address network = Address.of(Arrays.copyOf(attributes.attribute(RTA_DST).bytes(), v4 ? 4 : 16));
    if (network.isV4() != v4) {
      return Optional.empty(); // ::ffff:0:0/96, which some systems null-route
    }
    List<Way> ways = new ArrayList<>();
    attributes
        .find(RTA_OIF)
        .ifPresent(device -> ways.add(new Way(device.u32(0), gatewayIn(attributes))));
    List<Fields> hops = new ArrayList<>();
    attributes.attribute(RTA_MULTIPATH).forEachEntry(hops::add);
    hops.forEach(hop -> ways.add(new Way(hop.u32(4), gatewayIn(hop.after(8)))));
    return Optional.of(
        new MainRoute(
            new Prefix(network, body.u8(1)),
            kind,
            Integer.toUnsignedLong(attributes.attribute(RTA_PRIORITY).u32(0)),
            ways,
            attributes.find(RTA_ENCAP).isPresent()
                || hops.stream().anyMatch(hop -> hop.after(8).find(RTA_ENCAP).isPresent())));
  }

  static Optional<Address> gatewayIn(Fields attributes) {
    Fields via = attributes.attribute(RTA_VIA).after(2);
    return (via.isEmpty() ? attributes.find(RTA_GATEWAY) : Optional.of(via))
        .map(gateway -> Address.of(gateway.bytes()));
  }
}
