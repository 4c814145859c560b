package copse.routing.kernel;

import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.function.Consumer;

/** A route netlink socket of the calling thread's network namespace. It needs no privilege. */
@SuppressWarnings("ByteBufferBackingArray") // Every buffer comes from struct, which allocates it.
final class RouteSocket implements AutoCloseable {
  static final int HEADER_BYTES = 16;

  private static final int AF_NETLINK = 16;
  private static final int SOCK_RAW_CLOEXEC = 3 | 0x80000;
  private static final int MSG_DONTWAIT = 0x40;
  private static final int EINTR = 4;
  private static final int EAGAIN = 11;
  private static final int NLMSG_ERROR = 2;
  private static final int NLMSG_DONE = 3;
  private static final int NLM_F_REQUEST = 1;
  private static final int NLM_F_ACK = 4;
  private static final int NLM_F_DUMP = 0x300;
  private static final short POLLIN = 1;
  private static final NativeLong ONE = new NativeLong(1);

  private final int descriptor;
  private final ByteBuffer input;

  /** Opens a socket that takes datagrams of up to {@code bufferBytes}. */
  RouteSocket(int bufferBytes) throws IOException {
    input = struct(bufferBytes);
    descriptor = LibC.socket(AF_NETLINK, SOCK_RAW_CLOEXEC, 0);
    check(descriptor);
  }

  /** A zeroed buffer in the kernel's byte order. */
  static ByteBuffer struct(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.nativeOrder());
  }

  /** Returns whether the kernel took the option. */
  boolean setOption(int level, int option, ByteBuffer value) {
    return LibC.setsockopt(descriptor, level, option, value.array(), value.capacity()) == 0;
  }

  /** Joins multicast groups, given as a mask in which group 1 is the lowest bit. */
  void subscribe(int groups) throws IOException {
    byte[] address = struct(12).putShort((short) AF_NETLINK).putInt(8, groups).array();
    check(LibC.bind(descriptor, address, address.length));
  }

  /** Asks for every object of a kind. A message is valid only while the reader has it. */
  void dump(int type, ByteBuffer body, Consumer<Attributes> reader) throws IOException {
    exchange(type, NLM_F_DUMP, body, reader);
  }

  /** Asks for one object. */
  void get(int type, ByteBuffer body, Consumer<Attributes> reader) throws IOException {
    exchange(type, NLM_F_ACK, body, reader);
  }

  private void exchange(int type, int flags, ByteBuffer body, Consumer<Attributes> reader)
      throws IOException {
    int size = HEADER_BYTES + body.capacity();
    ByteBuffer request = struct(size).putInt(size).putShort((short) type);
    request.putShort((short) (NLM_F_REQUEST | flags)).put(HEADER_BYTES, body.array());
    check(LibC.send(descriptor, request.array(), new NativeLong(size), 0).intValue());
    while (true) {
      int end = receive(0);
      check(end);
      for (int at = 0; at < end; at += Attributes.align(input.getInt(at))) {
        int kind = input.getShort(at + 4);
        if (kind == NLMSG_DONE || kind == NLMSG_ERROR) {
          int errno = -input.getInt(at + HEADER_BYTES);
          if (errno != 0) {
            throw new Refused(errno);
          }
          return;
        }
        reader.accept(new Attributes(input, at + HEADER_BYTES, at + input.getInt(at)));
      }
    }
  }

  /** Waits until a notification is there to be read, and returns whether one is. */
  boolean await(Duration timeout) {
    byte[] poll = struct(8).putInt(descriptor).putShort(POLLIN).array();
    return LibC.poll(poll, ONE, (int) timeout.plusNanos(999_999).toMillis()) > 0;
  }

  /** Drops one notification, or the news that some were lost. Returns false if there was none. */
  boolean discard() {
    return receive(MSG_DONTWAIT) >= 0 || Native.getLastError() != EAGAIN;
  }

  private int receive(int flags) {
    int count;
    do {
      count =
          LibC.recv(descriptor, input.array(), new NativeLong(input.capacity()), flags).intValue();
    } while (count < 0 && Native.getLastError() == EINTR);
    return count;
  }

  private static void check(int result) throws IOException {
    if (result < 0) {
      throw new IOException("cannot use netlink: " + LibC.strerror(Native.getLastError()));
    }
  }

  @Override
  public void close() {
    LibC.close(descriptor);
  }

  /** The kernel answered a request with an error. The socket stays usable. */
  static final class Refused extends IOException {
    private static final long serialVersionUID = 1;

    private final int errno;

    Refused(int errno) {
      super("the kernel refused to show its routes: " + LibC.strerror(errno));
      this.errno = errno;
    }

    int errno() {
      return errno;
    }
  }
}
