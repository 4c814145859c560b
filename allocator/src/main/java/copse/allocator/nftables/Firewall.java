package copse.allocator.nftables;

import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Other software's nftables rules, those of iptables-nft among them.
 *
 * @param ownTables the names of the tables that do not count
 */
public record Firewall(Netlink socket, Set<String> ownTables) {
  /** Not sets' elements, which some programs change all the time. */
  private static final Set<Integer> CHANGES =
      Set.of(
          Protocol.NEWTABLE,
          Protocol.DELTABLE,
          Protocol.NEWCHAIN,
          Protocol.DELCHAIN,
          Protocol.NEWRULE,
          Protocol.DELRULE);

  /** Whether any of its chains sees packets. */
  public boolean exists() throws KernelException {
    AtomicBoolean found = new AtomicBoolean();
    socket.scan(
        new NetlinkRequest(
            Protocol.SUBSYSTEM << 8 | Protocol.GETCHAIN,
            NetlinkRequest.DUMP,
            new byte[Protocol.HEADER_BYTES]),
        () -> found.set(false),
        chain -> {
          if (isForeign(chain)
              && !chain.after(Protocol.HEADER_BYTES).attribute(Protocol.CHAIN_HOOK).isEmpty()) {
            found.set(true);
          }
        });
    return found.get();
  }

  /** Whether a message of the kernel tells of a change to its rules. */
  public boolean isChangedBy(int type, Fields message) {
    return CHANGES.contains(type & 0xff) && isForeign(message);
  }

  private boolean isForeign(Fields message) {
    return !ownTables.contains(
        message.after(Protocol.HEADER_BYTES).attribute(Protocol.TABLE).text());
  }
}
