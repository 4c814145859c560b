package copse.routing.kernel;

import copse.core.value.Address;
import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A route as netlink gives it: a struct rtmsg and its attributes. */
record RouteMessage(Fields body) {
  static final int RTM_NEWROUTE = 24;
  static final int RTM_DELROUTE = 25;
  static final int AF_INET = 2;
  static final int AF_INET6 = 10;
  static final int MAIN_TABLE = 254;

  /** Where the fixed fields are. */
  static final int LENGTH_AT = 1;

  static final int TABLE_AT = 4;
  static final int PROTOCOL_AT = 5;

  private static final int RTM_GETROUTE = 26;
  private static final int TYPE_AT = 7;
  private static final int FLAGS_AT = 8;
  private static final int BYTES = 12;
  private static final int RTN_UNICAST = 1;
  private static final int RTN_LOCAL = 2;
  private static final int RTM_F_CLONED = 0x200;
  private static final int RTM_F_FIB_MATCH = 0x2000;
  private static final int RTA_DST = 1;
  private static final int RTA_OIF = 4;
  private static final int RTA_GATEWAY = 5;
  private static final int RTA_PRIORITY = 6;
  private static final int RTA_MULTIPATH = 9;
  private static final int RTA_VIA = 18;
  private static final int RTA_NH_ID = 30;

  /** The request for one family's unicast routes in the main table. */
  static NetlinkRequest dumpRequest(int family) {
    byte[] header = new byte[BYTES];
    header[0] = (byte) family;
    header[TABLE_AT] = (byte) MAIN_TABLE;
    header[TYPE_AT] = RTN_UNICAST;
    return new NetlinkRequest(RTM_GETROUTE, NetlinkRequest.DUMP, header);
  }

  /** The request for the route that matches an address. */
  static NetlinkRequest matchRequest(Address address) {
    byte[] header = new byte[BYTES];
    Bytes.struct(header)
        .put((byte) (address.isV4() ? AF_INET : AF_INET6))
        .put((byte) address.bits())
        .putInt(FLAGS_AT, RTM_F_FIB_MATCH);
    return new NetlinkRequest(RTM_GETROUTE, 0, header).bytes(RTA_DST, address.bytes());
  }

  int prefixLength() {
    return body.u8(LENGTH_AT);
  }

  int protocol() {
    return body.u8(PROTOCOL_AT);
  }

  /** Whether the destination is an address of this router. */
  boolean isLocal() {
    return body.u8(TYPE_AT) == RTN_LOCAL;
  }

  boolean isUnicast() {
    return body.u8(TYPE_AT) == RTN_UNICAST;
  }

  /** Whether it leads to one address, from any source and for any type of service. */
  boolean isMainHostRoute() {
    return prefixLength() == (body.u8(0) == AF_INET ? 32 : 128)
        && body.u16(2) == 0
        && body.u8(TABLE_AT) == MAIN_TABLE
        && isUnicast()
        && (body.u32(FLAGS_AT) & RTM_F_CLONED) == 0;
  }

  Address destination() {
    return Address.of(attributes().attribute(RTA_DST).bytes());
  }

  /** 0 if it has none. */
  long metric() {
    return Integer.toUnsignedLong(attributes().attribute(RTA_PRIORITY).u32(0));
  }

  Optional<Integer> nexthopObject() {
    return attributes().find(RTA_NH_ID).map(id -> id.u32(0));
  }

  /** The working next hops that the route itself lists. */
  List<Hop> hops() {
    List<Hop> hops = new ArrayList<>();
    Fields multipath = attributes().attribute(RTA_MULTIPATH);
    Fields device = attributes().attribute(RTA_OIF);
    if (multipath.isEmpty() && !device.isEmpty() && Hop.works(body.u32(FLAGS_AT))) {
      hops.add(new Hop(device.u32(0), gateway(attributes())));
    }
    // Each is a struct rtnexthop (length, flags, weight, device) and its attributes.
    multipath.forEachEntry(
        hop -> {
          if (Hop.works(hop.u8(2))) {
            hops.add(new Hop(hop.u32(4), gateway(hop.after(8))));
          }
        });
    return hops;
  }

  /** A gateway of the other family comes as RTA_VIA, after two bytes that name the family. */
  private static Optional<Address> gateway(Fields attributes) {
    return attributes
        .find(RTA_GATEWAY)
        .or(() -> attributes.find(RTA_VIA).map(via -> via.after(2)))
        .map(gateway -> Address.of(gateway.bytes()));
  }

  private Fields attributes() {
    return body.after(BYTES);
  }
}
