package copse.routing.kernel;

import copse.core.value.Address;
import java.util.Optional;

/**
 * A next hop as the kernel has it: an interface's index, and a gateway unless the host is on it.
 */
record Hop(int device, Optional<Address> gateway) {
  private static final int RTNH_F_DEAD = 1;
  private static final int RTNH_F_LINKDOWN = 16;

  static boolean works(int flags) {
    return (flags & (RTNH_F_DEAD | RTNH_F_LINKDOWN)) == 0;
  }
}
