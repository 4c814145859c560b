package copse.allocator.queue;

/** What a group's classes sent, and how many packets they dropped. */
public record ClassCounters(long bytes, long packets, long drops) {
  public static final ClassCounters NONE = new ClassCounters(0, 0, 0);

  public ClassCounters plus(ClassCounters other) {
    return new ClassCounters(bytes + other.bytes, packets + other.packets, drops + other.drops);
  }
}
