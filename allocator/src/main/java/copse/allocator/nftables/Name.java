package copse.allocator.nftables;

/** What a chain or a set is called, and the table that it is in. */
public record Name(TableFamily table, String text) {
  public static Name inet(String text) {
    return new Name(TableFamily.INET, text);
  }
}
