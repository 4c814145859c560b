package copse.routing.kernel;

import copse.netlink.Bpf;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.io.IOException;
import java.nio.ByteOrder;
import java.time.Duration;
import org.slf4j.LoggerFactory;

/**
 * Tells when host routes may have changed. Links, addresses and nexthop objects count too, because
 * the routes that depend on them vanish with no event of their own. A socket filter drops the
 * events of all other routes inside the kernel, so the churn of a BGP table wakes nobody. It also
 * drops those of Copse's own nexthop objects, which no host route uses.
 */
public final class KernelEvents implements AutoCloseable {
  /** Links, IPv4 addresses and routes, IPv6 addresses and routes, and nexthop objects. */
  private static final int[] GROUPS = {1, 5, 7, 9, 11, 32};

  private static final int RTM_NEWNEXTHOP = 104;
  private static final int RTM_DELNEXTHOP = 105;
  private static final int NEXTHOP_PROTOCOL_AT = 2;
  private static final int COPSE_PROTOCOL = 213;

  private static final int MAX_DISCARDED = 4096;

  private final Netlink socket = new Netlink(Netlink.ROUTE);

  public KernelEvents() throws IOException {
    try {
      socket.filter(withoutOtherRoutes());
    } catch (KernelException refusal) {
      LoggerFactory.getLogger(KernelEvents.class)
          .debug("every route's event will wake the agent: {}", refusal.getMessage());
    }
    try {
      socket.join(GROUPS);
    } catch (KernelException refusal) {
      socket.close();
      throw new IOException("cannot watch the kernel's routes: " + refusal.getMessage(), refusal);
    }
  }

  private static Bpf withoutOtherRoutes() {
    int typeAt = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? 4 : 5;
    return new Bpf()
        .loadByte(typeAt)
        .ifEqual(RTM_NEWNEXTHOP, 1, 0)
        .ifEqual(RTM_DELNEXTHOP, 0, 2)
        .loadByte(NetlinkRequest.HEADER_BYTES + NEXTHOP_PROTOCOL_AT)
        .ifEqual(COPSE_PROTOCOL, 10, 9)
        .ifEqual(RouteMessage.RTM_NEWROUTE, 1, 0)
        .ifEqual(RouteMessage.RTM_DELROUTE, 0, 7)
        .loadByte(NetlinkRequest.HEADER_BYTES + RouteMessage.TABLE_AT)
        .ifEqual(RouteMessage.MAIN_TABLE, 0, 6)
        .loadByte(NetlinkRequest.HEADER_BYTES + RouteMessage.PROTOCOL_AT)
        .ifEqual(RouteOrigin.BGP, 4, 0)
        .loadByte(NetlinkRequest.HEADER_BYTES + RouteMessage.LENGTH_AT)
        .ifEqual(32, 1, 0)
        .ifEqual(128, 0, 1)
        .keep()
        .drop();
  }

  /** Waits for an event, and returns whether one has come since {@link #clear}. */
  public boolean await(Duration timeout) {
    return socket.await(timeout);
  }

  /** Forgets the events so far. */
  public void clear() {
    socket.discard(MAX_DISCARDED);
  }

  @Override
  public void close() {
    socket.close();
  }
}
