package copse.allocator;

/** What a group's classes sent, and how many packets they dropped. */
public record Traffic(long bytes, long packets, long drops) {
  public static final Traffic NONE = new Traffic(0, 0, 0);

  public Traffic plus(Traffic other) {
    return new Traffic(bytes + other.bytes, packets + other.packets, drops + other.drops);
  }
}
