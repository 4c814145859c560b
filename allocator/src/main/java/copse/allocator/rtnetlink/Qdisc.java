package copse.allocator.rtnetlink;

/**
 * A queueing discipline in its place. Those that the kernel attaches by itself have the handle 0.
 *
 * @param drops of it and of its children, modulo 2^32
 */
public record Qdisc(int device, int parent, int handle, Discipline discipline, int drops) {
  /** The parent of an interface's top qdisc, and of an HTB's top class. */
  public static final int ROOT = -1;

  private static final int INGRESS = 0xffff_fff1;

  /** Whether someone attached it, to shape what leaves the interface. */
  public boolean isConfiguredEgress() {
    return handle != 0 && parent != INGRESS;
  }

  @Override
  public String toString() {
    return discipline.kind() + " " + Integer.toHexString(handle >>> 16) + ":";
  }
}
