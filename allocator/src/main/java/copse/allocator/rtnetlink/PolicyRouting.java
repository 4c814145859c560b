package copse.allocator.rtnetlink;

import static copse.allocator.rtnetlink.IpRule.FRA_DST;
import static copse.allocator.rtnetlink.IpRule.FRA_FWMARK;
import static copse.allocator.rtnetlink.IpRule.FRA_FWMASK;
import static copse.allocator.rtnetlink.IpRule.FRA_PRIORITY;
import static copse.allocator.rtnetlink.IpRule.FRA_PROTOCOL;
import static copse.allocator.rtnetlink.IpRule.FRA_SUPPRESS_PREFIXLEN;
import static copse.allocator.rtnetlink.IpRule.FRA_TABLE;
import static copse.allocator.rtnetlink.IpRule.RTM_DELRULE;
import static copse.allocator.rtnetlink.IpRule.RTM_NEWRULE;
import static copse.allocator.rtnetlink.MainRoute.HEADER_BYTES;
import static copse.allocator.rtnetlink.MainRoute.RTA_OIF;
import static copse.allocator.rtnetlink.MainRoute.RTM_GETROUTE;

import copse.core.value.Address;
import copse.core.value.Invariant;
import copse.core.value.Prefix;
import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The policy rules, default routes and nexthop objects that carry one protocol number. */
public record PolicyRouting(Netlink socket, int protocol) {
  private static final int RTM_NEWROUTE = 24;
  private static final int RTM_DELROUTE = 25;

  private static final int RTA_PRIORITY = 6;
  private static final int RTA_TABLE = 15;
  private static final int RTA_NH_ID = 30;

  private static final byte RTN_UNICAST = 1;
  private static final byte FR_ACT_TO_TBL = 1;

  /** Worse than the 1024 that IPv6 gives a route without one. */
  private static final int STANDBY_METRIC = 2048;

  /** What can be read and deleted. */
  public sealed interface Item {}

  /** A nexthop object that no route uses. */
  public record UnusedNexthop(int id) implements Item {
    @Override
    public String toString() {
      return "nexthop " + Integer.toUnsignedString(id);
    }
  }

  /** A rule or a route. */
  public sealed interface Entry extends Item {
    Family family();

    int table();
  }

  /** Looks packets to a prefix up in a table, if their mark has none of {@code clearBits}. */
  public record PrefixRule(int table, int priority, Prefix destination, int clearBits)
      implements Entry {
    @Override
    public Family family() {
      return Family.of(destination.network());
    }

    @Override
    public String toString() {
      return "rule of last resort for " + destination;
    }
  }

  /** Gives such packets the main table's routes, but not its default route. */
  public record SpecificRoutesRule(Family family, int priority, int clearBits) implements Entry {
    @Override
    public int table() {
      return MainRoute.MAIN_TABLE;
    }

    @Override
    public String toString() {
      return family + " rule for all but the default route";
    }
  }

  /** Looks packets with a mark up in a table. */
  public record MarkRule(Family family, int table, int priority, int mark, int mask)
      implements Entry {
    @Override
    public String toString() {
      return family + " rule " + priority + " for table " + table;
    }
  }

  /**
   * A table's default route, to a gateway that is taken to be on the link, or into a tunnel.
   *
   * @param isStandby whether it has the worse metric, and so serves only once the other has gone
   * @param nexthop the id of its {@link NexthopObject}, or 0 if an earlier release made it without
   */
  public record DefaultRoute(
      Family family,
      int table,
      boolean isStandby,
      int device,
      Optional<Address> gateway,
      int nexthop)
      implements Entry {
    public DefaultRoute(
        Family family, int table, boolean isStandby, int device, Optional<Address> gateway) {
      this(
          family,
          table,
          isStandby,
          device,
          gateway,
          NexthopObject.idFor(family, table, isStandby, device, gateway));
    }

    /** Whether adding this one takes the other out of the kernel. */
    public boolean replaces(DefaultRoute other) {
      return family == other.family && table == other.table && isStandby == other.isStandby;
    }

    @Override
    public String toString() {
      return family
          + " route "
          + gateway.map(via -> "via " + via + " ").orElse("")
          + "in table "
          + table;
    }
  }

  /**
   * All rules, the routes of their tables and of {@code tables}, and the nexthop objects that none
   * of those routes uses. No other table is read.
   */
  public Set<Item> read(Collection<Integer> tables) throws KernelException {
    Set<Entry> entries = new LinkedHashSet<>();
    IpRule.all(socket).stream()
        .filter(rule -> rule.protocol() == protocol)
        .forEach(rule -> entries.add(entry(rule)));
    Set<Integer> all = new HashSet<>(tables);
    entries.forEach(rule -> all.add(rule.table()));
    all.remove(MainRoute.MAIN_TABLE);
    Map<Integer, NexthopObject> nexthops = NexthopObject.all(socket);
    for (int table : all) {
      for (Family family : Family.values()) {
        byte[] filter =
            Bytes.struct(HEADER_BYTES).put(family.number()).put(5, (byte) protocol).array();
        socket.query(
            new NetlinkRequest(RTM_GETROUTE, NetlinkRequest.DUMP, filter).u32(RTA_TABLE, table),
            route -> readRoute(route, nexthops).ifPresent(entries::add),
            KernelException.ENOENT);
      }
    }
    for (Entry entry : entries) {
      if (entry instanceof DefaultRoute route) {
        nexthops.remove(route.nexthop);
      }
    }
    Set<Item> items = new LinkedHashSet<>(entries);
    nexthops.values().stream()
        .filter(nexthop -> nexthop.protocol() == protocol)
        .forEach(nexthop -> items.add(new UnusedNexthop(nexthop.id())));
    return items;
  }

  /** A route takes the place of its table's former one in one step, whose nexthop object stays. */
  public void add(Entry entry) throws KernelException {
    if (entry instanceof DefaultRoute route) {
      new NexthopObject(route.nexthop, protocol, route.device, route.gateway)
          .put(socket, route.family);
      socket.change(request(RTM_NEWROUTE, NetlinkRequest.CREATE | NetlinkRequest.REPLACE, route));
    } else {
      socket.change(
          request(RTM_NEWRULE, NetlinkRequest.CREATE | NetlinkRequest.EXCLUSIVE, entry),
          KernelException.EEXIST);
    }
  }

  /** A route's nexthop object goes with it. */
  public void delete(Item item) throws KernelException {
    if (item instanceof DefaultRoute route) {
      // The kernel answers EINVAL if the object has gone, and the route with it.
      socket.change(request(RTM_DELROUTE, 0, route), KernelException.ESRCH, KernelException.EINVAL);
      if (route.nexthop != 0) {
        NexthopObject.delete(socket, route.nexthop);
      }
    } else if (item instanceof UnusedNexthop unused) {
      NexthopObject.delete(socket, unused.id);
    } else if (item instanceof Entry rule) {
      socket.change(request(RTM_DELRULE, 0, rule), KernelException.ENOENT);
    }
  }

  private static Entry entry(IpRule rule) {
    PacketSelector selector = rule.selector();
    int priority = (int) rule.priority();
    int mask = selector.mark().mask();
    if (rule.suppresses()) {
      return new SpecificRoutesRule(selector.family(), priority, mask);
    }
    return selector.destination().length() > 0
        ? new PrefixRule(rule.target(), priority, selector.destination(), mask)
        : new MarkRule(selector.family(), rule.target(), priority, selector.mark().value(), mask);
  }

  /** With {@code nexthop_compat_mode} off, a route gives nothing of its object but the id. */
  private static Optional<DefaultRoute> readRoute(
      Fields body, Map<Integer, NexthopObject> nexthops) {
    if (body.u8(1) != 0 || body.u8(7) != RTN_UNICAST) {
      return Optional.empty();
    }
    Fields route = body.after(HEADER_BYTES);
    int id = route.attribute(RTA_NH_ID).u32(0);
    NexthopObject nexthop = nexthops.get(id);
    return Optional.of(
        new DefaultRoute(
            family(body),
            route.attribute(RTA_TABLE).u32(0),
            route.attribute(RTA_PRIORITY).u32(0) == STANDBY_METRIC,
            nexthop == null ? route.attribute(RTA_OIF).u32(0) : nexthop.device(),
            nexthop == null ? MainRoute.gatewayIn(route) : nexthop.gateway(),
            id));
  }

  private static Family family(Fields body) {
    return body.u8(0) == Family.IPV4.number() ? Family.IPV4 : Family.IPV6;
  }

  private NetlinkRequest request(int type, int flags, Entry entry) {
    if (entry instanceof DefaultRoute route) {
      return routeRequest(type, flags, route);
    }
    if (entry instanceof MarkRule rule) {
      return ruleRequest(type, flags, rule, 0)
          .u32(FRA_PRIORITY, rule.priority)
          .u32(FRA_FWMARK, rule.mark)
          .u32(FRA_FWMASK, rule.mask);
    }
    if (entry instanceof SpecificRoutesRule rule) {
      return ruleRequest(type, flags, rule, 0)
          .u32(FRA_PRIORITY, rule.priority)
          .u32(FRA_FWMASK, rule.clearBits)
          .u32(FRA_SUPPRESS_PREFIXLEN, 0);
    }
    if (entry instanceof PrefixRule rule) {
      return ruleRequest(type, flags, rule, rule.destination.length())
          .u32(FRA_PRIORITY, rule.priority)
          .u32(FRA_FWMASK, rule.clearBits)
          .bytes(FRA_DST, rule.destination.network().bytes());
    }
    throw Invariant.unhandled(entry);
  }

  private NetlinkRequest ruleRequest(int type, int flags, Entry rule, int prefixLength) {
    byte[] header =
        Bytes.struct(HEADER_BYTES)
            .put(rule.family().number())
            .put((byte) prefixLength)
            .put(7, FR_ACT_TO_TBL)
            .array();
    return new NetlinkRequest(type, flags, header)
        .u32(FRA_TABLE, rule.table())
        .bytes(FRA_PROTOCOL, new byte[] {(byte) protocol});
  }

  private NetlinkRequest routeRequest(int type, int flags, DefaultRoute route) {
    byte[] header =
        Bytes.struct(HEADER_BYTES)
            .put(route.family.number())
            .put(5, (byte) protocol)
            .put(7, RTN_UNICAST)
            .array();
    NetlinkRequest request = new NetlinkRequest(type, flags, header).u32(RTA_TABLE, route.table);
    if (route.isStandby) {
      request.u32(RTA_PRIORITY, STANDBY_METRIC);
    }
    return route.nexthop == 0 ? request : request.u32(RTA_NH_ID, route.nexthop);
  }
}
