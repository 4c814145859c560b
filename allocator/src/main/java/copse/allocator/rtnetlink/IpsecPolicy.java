package copse.allocator.rtnetlink;

import copse.allocator.rtnetlink.PacketSelector.Mark;
import copse.allocator.rtnetlink.PacketSelector.PortRange;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * An IPsec policy for packets that leave the router or pass through it.
 *
 * @param isOutbound whether it says what to encrypt, and not what must have come encrypted
 * @param isOnOneInterface whether it applies only to packets that are routed through one
 * @param isBypass whether it lets packets go as they are
 */
public record IpsecPolicy(
    long priority,
    PacketSelector selector,
    boolean isOutbound,
    boolean isOnOneInterface,
    boolean isBypass) {
  private static final int XFRM_MSG_GETPOLICY = 0x15;
  private static final int XFRMNLGRP_EXPIRE = 2;
  private static final int XFRMNLGRP_POLICY = 4;
  private static final int XFRMA_TMPL = 5;
  private static final int XFRMA_MARK = 21;
  private static final int XFRMA_IF_ID = 31;
  private static final int OUT = 1;
  private static final int FORWARD = 2;

  // Places in struct xfrm_userpolicy_info.
  private static final int SOURCE_AT = 16;
  private static final int DESTINATION_PORT_AT = 32;
  private static final int SOURCE_PORT_AT = 36;
  private static final int FAMILY_AT = 40;
  private static final int LENGTHS_AT = 42;
  private static final int PROTOCOL_AT = 44;
  private static final int DEVICE_AT = 48;
  private static final int PRIORITY_AT = 152;
  private static final int DIRECTION_AT = 160;
  private static final int ACTION_AT = 161;
  private static final int INFO_BYTES = 168;

  /** The first comes first. Those of an xfrm interface are left out, as a route leads to them. */
  public static List<IpsecPolicy> all(Netlink xfrm) throws KernelException {
    List<IpsecPolicy> policies = new ArrayList<>();
    xfrm.query(
        new NetlinkRequest(XFRM_MSG_GETPOLICY, NetlinkRequest.DUMP, new byte[0]),
        info -> in(info).ifPresent(policies::add));
    policies.sort(Comparator.comparingLong(IpsecPolicy::priority));
    return policies;
  }

  /** Opens a socket that hears of policies that come and go. */
  public static Netlink watch(Netlink xfrm) throws KernelException {
    return xfrm.watchOthers(XFRMNLGRP_POLICY, XFRMNLGRP_EXPIRE);
  }

  @Override
  public String toString() {
    return "IPsec policy (" + selector + ")";
  }

  private static Optional<IpsecPolicy> in(Fields info) {
    Fields attributes = info.after(INFO_BYTES);
    int direction = info.u8(DIRECTION_AT);
    Fields mark = attributes.attribute(XFRMA_MARK);
    return Family.numbered(info.u16(FAMILY_AT))
        .filter(family -> direction == OUT || direction == FORWARD)
        .filter(family -> attributes.attribute(XFRMA_IF_ID).u32(0) == 0)
        .map(
            family ->
                new IpsecPolicy(
                    Integer.toUnsignedLong(info.u32(PRIORITY_AT)),
                    new PacketSelector(
                        PacketSelector.prefix(
                            family, info.after(SOURCE_AT).bytes(), info.u8(LENGTHS_AT + 1)),
                        PacketSelector.prefix(family, info.bytes(), info.u8(LENGTHS_AT)),
                        new Mark(mark.u32(0), mark.u32(4)),
                        Optional.empty(),
                        info.u8(PROTOCOL_AT),
                        ports(info.after(SOURCE_PORT_AT)),
                        ports(info.after(DESTINATION_PORT_AT)),
                        0),
                    direction == OUT,
                    info.u32(DEVICE_AT) != 0,
                    info.u8(ACTION_AT) == 0 && attributes.find(XFRMA_TMPL).isEmpty()));
  }

  /** The least range that holds every port that a number and its mask match. */
  private static PortRange ports(Fields portAndMask) {
    int mask = portAndMask.be32() & 0xffff;
    int first = (portAndMask.be32() >>> 16) & mask;
    return new PortRange(first, first | (~mask & 0xffff));
  }
}
