package copse.netlink;

/** What the process does on a signal, where the JDK has no say. */
public final class Disposition {
  public static final int SIGHUP = 1;

  private Disposition() {}

  /** Gives a signal its default action. */
  public static void reset(int signal) {
    Libc.signal(signal, null);
  }
}
