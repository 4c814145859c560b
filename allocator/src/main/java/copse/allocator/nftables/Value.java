package copse.allocator.nftables;

/**
 * What an element holds beside its key.
 *
 * @param data what a map gives, and 0 in a set
 * @param comment empty, or up to 127 bytes
 */
public record Value(int data, String comment) {
  public static final Value NONE = new Value(0, "");
}
