package copse.core.value;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.regex.Pattern;

/** An IP address as 128 bits. An IPv4 address is held in its IPv4-mapped form. */
public record Address(long high, long low) implements Comparable<Address> {
  private static final long V4_MARK = 0xffffL << 32;
  private static final String OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
  private static final Pattern V4 = Pattern.compile(OCTET + "(\\." + OCTET + "){3}");
  private static final Pattern V6 = Pattern.compile("[0-9a-fA-F]{0,4}:[0-9a-fA-F:.]{1,44}");

  public static Address v4(int bits) {
    return new Address(0, V4_MARK | Integer.toUnsignedLong(bits));
  }

  /** Reads 4 or 16 bytes in network order. */
  public static Address of(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    return switch (bytes.length) {
      case 4 -> v4(buffer.getInt());
      case 16 -> new Address(buffer.getLong(), buffer.getLong());
      default ->
          throw new IllegalArgumentException("an address has 4 or 16 bytes, not " + bytes.length);
    };
  }

  public static Address parse(String text) {
    return tryParse(text)
        .orElseThrow(() -> new IllegalArgumentException("'" + text + "' is not an IP address"));
  }

  /** Reads a literal. A host name is never looked up. */
  public static Optional<Address> tryParse(String text) {
    boolean v4 = V4.matcher(text).matches();
    if (!v4 && !V6.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      return Optional.of(of(InetAddress.getByName(v4 ? text : "[" + text + "]").getAddress()));
    } catch (UnknownHostException malformed) {
      return Optional.empty();
    }
  }

  public boolean isV4() {
    return high == 0 && low >>> 32 == 0xffff;
  }

  /** 32 or 128. */
  public int bits() {
    return isV4() ? 32 : 128;
  }

  public byte[] bytes() {
    return isV4()
        ? ByteBuffer.allocate(4).putInt((int) low).array()
        : ByteBuffer.allocate(16).putLong(high).putLong(low).array();
  }

  /** This address with all but the first {@code length} bits cleared. */
  public Address masked(int length) {
    int kept = length + 128 - bits();
    return new Address(high & leadingOnes(kept), low & leadingOnes(kept - 64));
  }

  private static long leadingOnes(int count) {
    return count <= 0 ? 0 : -1L << (64 - Math.min(count, 64));
  }

  @Override
  public int compareTo(Address other) {
    return high == other.high
        ? Long.compareUnsigned(low, other.low)
        : Long.compareUnsigned(high, other.high);
  }

  /** Dotted decimal, or the short form of RFC 5952. */
  @Override
  public String toString() {
    if (isV4()) {
      return (low >> 24 & 255)
          + "."
          + (low >> 16 & 255)
          + "."
          + (low >> 8 & 255)
          + "."
          + (low & 255);
    }
    StringBuilder text = new StringBuilder(":");
    for (int group = 0; group < 8; group++) {
      text.append(Long.toHexString((group < 4 ? high : low) >> (48 - group % 4 * 16) & 0xffff))
          .append(':');
    }
    for (int zeros = 8; zeros >= 2 && text.indexOf("::") < 0; zeros--) {
      int at = text.indexOf(":0".repeat(zeros) + ":");
      if (at >= 0) {
        text.replace(at, at + 2 * zeros + 1, "::");
      }
    }
    String padded = text.toString();
    return padded.substring(
        padded.startsWith("::") ? 0 : 1, padded.length() - (padded.endsWith("::") ? 0 : 1));
  }
}
