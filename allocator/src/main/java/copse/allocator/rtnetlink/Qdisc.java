package copse.allocator.rtnetlink;

/**
 * A queueing discipline. Those that the kernel attaches by itself have the handle 0.
 *
 * @param defaultClass an HTB's class for packets that nothing classifies
 */
public record Qdisc(int device, int parent, int handle, String kind, int defaultClass) {
  /** The parent of an interface's top qdisc, and of an HTB's top class. */
  public static final int ROOT = -1;

  private static final int INGRESS = 0xffff_fff1;

  /** Whether someone attached it, to shape what leaves the interface. */
  public boolean isConfiguredEgress() {
    return handle != 0 && parent != INGRESS;
  }

  @Override
  public String toString() {
    return kind + " " + Integer.toHexString(handle >>> 16) + ":";
  }
}
