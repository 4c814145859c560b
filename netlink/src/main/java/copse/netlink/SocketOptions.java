package copse.netlink;

/** Reads what the kernel offers only as the option of a socket. */
public final class SocketOptions {
  private static final int SOCK_DGRAM = 2;

  private SocketOptions() {}

  /** Passes {@code struct} to getsockopt, on a socket of its own, and has the kernel fill it. */
  public static void read(int family, int level, int name, byte[] struct) throws KernelException {
    int descriptor =
        Libc.check(Libc.socket(family, SOCK_DGRAM | Libc.NONBLOCK_CLOEXEC, 0), "opening a socket");
    try {
      Libc.check(
          Libc.getsockopt(descriptor, level, name, struct, new int[] {struct.length}),
          "getsockopt");
    } finally {
      Libc.close(descriptor);
    }
  }
}
