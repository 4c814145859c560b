package copse.netlink;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A view of received bytes, read as a C struct or as a list of attributes. A field past the end
 * reads as zero, and an absent attribute as empty. It is valid until its socket reads again.
 */
public final class Fields {
  private static final int TYPE_BITS = 0x3fff;

  private final ByteBuffer buffer;
  private final int start;
  private final int end;

  Fields(ByteBuffer buffer, int start, int end) {
    this.buffer = buffer;
    this.start = Math.min(start, end);
    this.end = end;
  }

  public int length() {
    return end - start;
  }

  public boolean isEmpty() {
    return start == end;
  }

  public int u8(int offset) {
    return holds(offset, 1) ? Byte.toUnsignedInt(buffer.get(start + offset)) : 0;
  }

  public int u16(int offset) {
    return holds(offset, 2) ? Short.toUnsignedInt(buffer.getShort(start + offset)) : 0;
  }

  public int u32(int offset) {
    return holds(offset, 4) ? buffer.getInt(start + offset) : 0;
  }

  public long u64(int offset) {
    return holds(offset, 8) ? buffer.getLong(start + offset) : 0;
  }

  public int be32() {
    return buffer.order() == ByteOrder.BIG_ENDIAN ? u32(0) : Integer.reverseBytes(u32(0));
  }

  public byte[] bytes() {
    byte[] copy = new byte[end - start];
    buffer.get(start, copy);
    return copy;
  }

  public String text() {
    return isEmpty() ? "" : Bytes.text(bytes(), 0);
  }

  /** What follows a header of this length. */
  public Fields after(int length) {
    return new Fields(buffer, start + length, end);
  }

  public Fields attribute(int type) {
    for (int offset = 0; attributeAt(offset); offset += Bytes.aligned(u16(offset))) {
      if ((u16(offset + 2) & TYPE_BITS) == type) {
        return valueAt(offset);
      }
    }
    return new Fields(buffer, end, end);
  }

  /** An attribute, unless it is absent or has no value. */
  public Optional<Fields> find(int type) {
    Fields value = attribute(type);
    return value.isEmpty() ? Optional.empty() : Optional.of(value);
  }

  /** Passes on each entry of a list whose entries start with their length, as attributes do. */
  public void forEachEntry(Consumer<Fields> action) {
    for (int offset = 0; attributeAt(offset); offset += Bytes.aligned(u16(offset))) {
      action.accept(new Fields(buffer, start + offset, start + offset + u16(offset)));
    }
  }

  public void forEachAttribute(Consumer<Fields> action) {
    forEachEntry(entry -> action.accept(entry.after(4)));
  }

  /** The same bytes, valid for good. */
  Fields copy() {
    return new Fields(ByteBuffer.wrap(bytes()).order(buffer.order()), 0, length());
  }

  private boolean attributeAt(int offset) {
    return u16(offset) >= 4 && holds(offset, u16(offset));
  }

  private Fields valueAt(int offset) {
    return new Fields(buffer, start + offset + 4, start + offset + u16(offset));
  }

  private boolean holds(int offset, int length) {
    return start + offset + length <= end;
  }
}
