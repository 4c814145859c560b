package copse.netlink;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;

/** A netlink message being written: a fixed header, then attributes, which may nest. */
public final class NetlinkRequest {
  public static final int REPLACE = 0x100;
  public static final int EXCLUSIVE = 0x200;
  public static final int CREATE = 0x400;
  public static final int APPEND = 0x800;
  public static final int DUMP = 0x300;
  public static final int HEADER_BYTES = 16;
  private static final int IS_REQUEST = 1;
  private static final int NESTED = 0x8000;

  private final Deque<Integer> openNests = new ArrayDeque<>();
  private ByteBuffer buffer = Bytes.struct(256);

  public NetlinkRequest(int type, int flags, byte[] header) {
    buffer.putInt(0).putShort((short) type).putShort((short) (flags | IS_REQUEST));
    buffer.position(HEADER_BYTES).put(header);
  }

  public NetlinkRequest bytes(int type, byte[] value) {
    int end = buffer.position() + 4 + Bytes.aligned(value.length);
    if (end > buffer.capacity()) {
      buffer = Bytes.struct(2 * end).put(buffer.flip());
    }
    buffer
        .putShort(attributeLength(4 + value.length))
        .putShort((short) type)
        .put(value)
        .position(end);
    return this;
  }

  public NetlinkRequest u32(int type, int value) {
    return bytes(type, Bytes.u32(value));
  }

  public NetlinkRequest be32(int type, int value) {
    return bytes(type, Bytes.be32(value));
  }

  public NetlinkRequest text(int type, String value) {
    return bytes(type, Bytes.text(value));
  }

  /** Opens an attribute that holds all that is written until the matching {@link #end}. */
  public NetlinkRequest nest(int type) {
    openNests.push(buffer.position());
    return bytes(type | NESTED, new byte[0]);
  }

  public NetlinkRequest end() {
    int start = openNests.pop();
    buffer.putShort(start, attributeLength(buffer.position() - start));
    return this;
  }

  int length() {
    return buffer.position();
  }

  void writeTo(ByteBuffer datagram, int sequence) {
    datagram.put(buffer.putInt(0, length()).putInt(8, sequence).slice(0, length()));
  }

  private static short attributeLength(int length) {
    if (length > 0xffff) {
      throw new IllegalStateException("a netlink attribute cannot hold " + length + " bytes");
    }
    return (short) length;
  }
}
