package copse.routing.kernel;

import copse.core.value.Address;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A route as netlink gives it: a struct rtmsg and its attributes. */
record RouteMessage(Attributes body) {
  static final int RTM_NEWROUTE = 24;
  static final int RTM_DELROUTE = 25;
  static final int RTM_GETROUTE = 26;
  static final int AF_INET = 2;
  static final int AF_INET6 = 10;
  static final int MAIN_TABLE = 254;

  /** Where the fixed fields are. */
  static final int LENGTH_AT = 1;

  static final int TABLE_AT = 4;
  static final int PROTOCOL_AT = 5;

  private static final int TYPE_AT = 7;
  private static final int FLAGS_AT = 8;
  private static final int BYTES = 12;
  private static final int RTN_UNICAST = 1;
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
  static ByteBuffer dumpRequest(int family) {
    return RouteSocket.struct(BYTES)
        .put((byte) family)
        .put(TABLE_AT, (byte) MAIN_TABLE)
        .put(TYPE_AT, (byte) RTN_UNICAST);
  }

  /** The request for the route that matches an address. */
  static ByteBuffer matchRequest(Address address) {
    byte[] bytes = address.bytes();
    return RouteSocket.struct(BYTES + 4 + bytes.length)
        .put((byte) (address.isV4() ? AF_INET : AF_INET6))
        .put((byte) address.bits())
        .position(FLAGS_AT)
        .putInt(RTM_F_FIB_MATCH)
        .putShort((short) (4 + bytes.length))
        .putShort((short) RTA_DST)
        .put(bytes);
  }

  int prefixLength() {
    return body.u8(LENGTH_AT);
  }

  int protocol() {
    return body.u8(PROTOCOL_AT);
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
        && (body.i32(FLAGS_AT) & RTM_F_CLONED) == 0;
  }

  Address destination() {
    return attributes().find(RTA_DST).orElseThrow().address();
  }

  /** 0 if it has none. */
  long metric() {
    return Integer.toUnsignedLong(attributes().findInt(RTA_PRIORITY).orElse(0));
  }

  Optional<Integer> nexthopObject() {
    return attributes().findInt(RTA_NH_ID);
  }

  /** The working next hops that the route itself lists. */
  List<Hop> hops() {
    List<Hop> hops = new ArrayList<>();
    Optional<Attributes> multipath = attributes().find(RTA_MULTIPATH);
    if (multipath.isEmpty()) {
      attributes()
          .findInt(RTA_OIF)
          .filter(device -> Hop.works(body.i32(FLAGS_AT)))
          .ifPresent(device -> hops.add(new Hop(device, gateway(attributes()))));
      return hops;
    }
    // Each is a struct rtnexthop (length, flags, weight, device) and its attributes.
    Attributes list = multipath.get();
    for (int at = 0; at < list.length(); at += Attributes.align(list.u16(at))) {
      if (Hop.works(list.u8(at + 2))) {
        hops.add(new Hop(list.i32(at + 4), gateway(list.slice(at + 8, at + list.u16(at)))));
      }
    }
    return hops;
  }

  /** A gateway of the other family comes as RTA_VIA, after two bytes that name the family. */
  private static Optional<Address> gateway(Attributes attributes) {
    return attributes
        .find(RTA_GATEWAY)
        .or(() -> attributes.find(RTA_VIA).map(via -> via.after(2)))
        .map(Attributes::address);
  }

  private Attributes attributes() {
    return body.after(BYTES);
  }
}
