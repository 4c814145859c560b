package copse.netlink;

import java.io.IOException;
import java.util.Arrays;

/** The kernel refused a request. */
public final class KernelException extends IOException {
  public static final int EPERM = 1;
  public static final int ENOENT = 2;
  public static final int ESRCH = 3;
  public static final int EEXIST = 17;
  public static final int ENODEV = 19;
  public static final int EINVAL = 22;
  public static final int ENETDOWN = 100;
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int EMSGSIZE = 90;
  static final int ENOBUFS = 105;
  private static final long serialVersionUID = 1;

  private final int errno;

  KernelException(int errno, String detail) {
    super(
        Libc.strerror(errno)
            + (detail.isEmpty() ? "" : " (" + detail + ")")
            + (errno == EPERM ? "; this needs root or CAP_NET_ADMIN" : ""));
    this.errno = errno;
  }

  public boolean isAnyOf(int... errnos) {
    return Arrays.stream(errnos).anyMatch(other -> other == errno);
  }
}
