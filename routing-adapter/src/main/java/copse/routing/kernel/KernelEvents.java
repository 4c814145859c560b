package copse.routing.kernel;

import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;

/**
 * Tells when host routes may have changed. Links, addresses and nexthop objects count too, because
 * the routes that depend on them vanish with no event of their own. A socket filter drops the
 * events of all other routes inside the kernel, so the churn of a BGP table wakes nobody.
 */
public final class KernelEvents implements AutoCloseable {
  /** Links, IPv4 addresses and routes, IPv6 addresses and routes, and nexthop objects. */
  private static final int GROUPS = 0x1 | 0x10 | 0x40 | 0x100 | 0x400 | 0x80000000;

  private static final int MAX_DISCARDED = 4096;
  private static final int SOL_SOCKET = 1;
  private static final int SO_ATTACH_FILTER = 26;
  private static final int LOAD_BYTE = 0x30;
  private static final int IF_EQUAL = 0x15;
  private static final int RETURN = 0x06;

  /** Listeners share a notification's buffer: trimming it here would cut it short for zebra too. */
  private static final int KEEP_WHOLE = -1;

  private final RouteSocket socket = new RouteSocket(64);

  public KernelEvents() throws IOException {
    attachFilter();
    try {
      socket.subscribe(GROUPS);
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  /** A kernel that refuses the filter costs more wake-ups, and nothing else. */
  private void attachFilter() {
    int typeAt = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? 4 : 5;
    int route = RouteSocket.HEADER_BYTES;
    // Classic BPF: the operation, how many lines to skip if true and if false, and the operand.
    int[][] program = {
      {LOAD_BYTE, 0, 0, typeAt},
      {IF_EQUAL, 1, 0, RouteMessage.RTM_NEWROUTE},
      {IF_EQUAL, 0, 7, RouteMessage.RTM_DELROUTE},
      {LOAD_BYTE, 0, 0, route + RouteMessage.TABLE_AT},
      {IF_EQUAL, 0, 6, RouteMessage.MAIN_TABLE},
      {LOAD_BYTE, 0, 0, route + RouteMessage.PROTOCOL_AT},
      {IF_EQUAL, 4, 0, TableScan.BGP},
      {LOAD_BYTE, 0, 0, route + RouteMessage.LENGTH_AT},
      {IF_EQUAL, 1, 0, 32},
      {IF_EQUAL, 0, 1, 128},
      {RETURN, 0, 0, KEEP_WHOLE},
      {RETURN, 0, 0, 0}
    };
    try (Memory code = new Memory(program.length * 8L)) {
      ByteBuffer lines = code.getByteBuffer(0, code.size());
      for (int[] line : program) {
        lines.putShort((short) line[0]).put((byte) line[1]).put((byte) line[2]).putInt(line[3]);
      }
      ByteBuffer filter = RouteSocket.struct(2 * Native.POINTER_SIZE);
      filter.putShort((short) program.length);
      if (Native.POINTER_SIZE == Long.BYTES) {
        filter.putLong(Long.BYTES, Pointer.nativeValue(code));
      } else {
        filter.putInt(Integer.BYTES, (int) Pointer.nativeValue(code));
      }
      socket.setOption(SOL_SOCKET, SO_ATTACH_FILTER, filter);
    }
  }

  /** Waits for an event, and returns whether one has come since {@link #clear}. */
  public boolean await(Duration timeout) {
    return socket.await(timeout);
  }

  /** Forgets the events so far. */
  public void clear() {
    int discarded = 0;
    while (discarded < MAX_DISCARDED && socket.discard()) {
      discarded++;
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
