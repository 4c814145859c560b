package copse.routing.kernel;

import copse.core.value.Address;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/** A stretch of a netlink message: fixed fields, a list of attributes, or one's value. */
final class Attributes {
  private final ByteBuffer buffer;
  private final int start;
  private final int end;

  Attributes(ByteBuffer buffer, int start, int end) {
    this.buffer = buffer;
    this.start = start;
    this.end = end;
  }

  static int align(int length) {
    return (length + 3) & ~3;
  }

  int length() {
    return end - start;
  }

  int u8(int offset) {
    return buffer.get(start + offset) & 0xff;
  }

  int u16(int offset) {
    return buffer.getShort(start + offset) & 0xffff;
  }

  int i32(int offset) {
    return buffer.getInt(start + offset);
  }

  Attributes slice(int from, int to) {
    return new Attributes(buffer, start + from, start + to);
  }

  /** What follows some fixed fields. */
  Attributes after(int bytes) {
    return slice(bytes, length());
  }

  /** The value of an attribute in this list. */
  Optional<Attributes> find(int type) {
    for (int at = 0; at + 4 <= length() && u16(at) >= 4; at += align(u16(at))) {
      if ((u16(at + 2) & 0x3fff) == type) {
        return Optional.of(slice(at + 4, at + u16(at)));
      }
    }
    return Optional.empty();
  }

  Optional<Integer> findInt(int type) {
    return find(type).map(value -> value.i32(0));
  }

  Address address() {
    return Address.of(bytes(length()));
  }

  /** A string that ends with a zero byte. */
  String text() {
    return new String(bytes(length() - 1), StandardCharsets.UTF_8);
  }

  private byte[] bytes(int count) {
    byte[] bytes = new byte[count];
    buffer.get(start, bytes);
    return bytes;
  }
}
