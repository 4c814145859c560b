package copse.core.value;

/** So many packets, of so many bytes from their IP headers on. */
public record Volume(long packets, long bytes) {
  public static final Volume ZERO = new Volume(0, 0);

  public Volume plus(Volume other) {
    return new Volume(packets + other.packets, bytes + other.bytes);
  }

  public Volume minus(Volume other) {
    return new Volume(packets - other.packets, bytes - other.bytes);
  }
}
