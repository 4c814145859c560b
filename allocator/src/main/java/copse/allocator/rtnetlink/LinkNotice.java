package copse.allocator.rtnetlink;

import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.Optional;

/**
 * The kernel's word that an interface or its queues changed.
 *
 * @param name the interface's name if it changed itself, and absent if its queues did
 */
public record LinkNotice(int index, Optional<String> name) {
  private static final int RTNLGRP_LINK = 1;
  private static final int RTNLGRP_TC = 4;
  private static final int RTNLGRP_IPV4_NETCONF = 24;
  private static final int RTM_NEWNETCONF = 80;
  private static final int RTM_DELNETCONF = 81;
  private static final int RTM_NEWLINK = 16;
  private static final int RTM_DELLINK = 17;

  /** Opens a socket for the notices of all changes but those made through {@code own}. */
  public static Netlink watch(Netlink own) throws KernelException {
    return own.watchOthers(RTNLGRP_LINK, RTNLGRP_TC, RTNLGRP_IPV4_NETCONF);
  }

  /** Whether a message tells of a setting such as {@code rp_filter}, and so is no notice. */
  public static boolean isOfSettings(int type) {
    return type == RTM_NEWNETCONF || type == RTM_DELNETCONF;
  }

  public static LinkNotice of(int type, Fields body) {
    boolean link = type == RTM_NEWLINK || type == RTM_DELLINK;
    return new LinkNotice(
        body.u32(4), link ? Optional.of(NetDevice.nameIn(body)) : Optional.empty());
  }
}
