package copse.allocator.netlink;

import com.sun.jna.NativeLong;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;

/** Lets one thread sleep until a socket has news or another thread rings. */
public final class Doorbell implements AutoCloseable {
  private static final short POLLIN = 1;
  private static final int POLLFD_BYTES = 8;

  private final int descriptor;
  private final ByteBuffer rings = Libc.pinned(Long.BYTES);
  private boolean closed;

  public Doorbell() throws KernelException {
    descriptor = Libc.check(Libc.eventfd(0, Libc.NONBLOCK_CLOEXEC), "eventfd");
  }

  /** Any thread may ring, also after the close. */
  public synchronized void ring() {
    if (!closed) {
      Libc.write(
          descriptor, Bytes.struct(Long.BYTES).putLong(1).array(), new NativeLong(Long.BYTES));
    }
  }

  /** Returns whether a socket has news. It may return early for no reason. */
  public boolean await(List<Netlink> sockets, Duration longest) {
    byte[] pollfds = new byte[POLLFD_BYTES * (sockets.size() + 1)];
    ByteBuffer polled = Bytes.struct(pollfds);
    for (Netlink socket : sockets) {
      polled.putInt(socket.descriptor()).putShort(POLLIN).putShort((short) 0);
    }
    polled.putInt(descriptor).putShort(POLLIN);
    int ready =
        Libc.poll(
            pollfds, new NativeLong(sockets.size() + 1), (int) Math.max(0, longest.toMillis()));
    boolean rung = polled.getShort() != 0;
    if (rung) {
      Libc.read(descriptor, rings, new NativeLong(Long.BYTES));
    }
    return ready > (rung ? 1 : 0);
  }

  @Override
  public synchronized void close() {
    closed = true;
    Libc.close(descriptor);
  }
}
