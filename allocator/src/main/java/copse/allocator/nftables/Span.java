package copse.allocator.nftables;

import copse.core.value.Prefix;
import java.math.BigInteger;

/** The keys from one to another, both included, read as unsigned big-endian numbers. */
public record Span(BigInteger first, BigInteger last) {
  public static Span of(Prefix prefix) {
    BigInteger first = new BigInteger(1, prefix.network().bytes());
    BigInteger size = BigInteger.ONE.shiftLeft(prefix.network().bits() - prefix.length());
    return new Span(first, first.add(size).subtract(BigInteger.ONE));
  }

  public boolean overlaps(Span other) {
    return first.compareTo(other.last) <= 0 && other.first.compareTo(last) <= 0;
  }

  /** A number as a key of this length. */
  public static byte[] bytes(BigInteger number, int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[length - 1 - i] = number.shiftRight(8 * i).byteValue();
    }
    return bytes;
  }
}
