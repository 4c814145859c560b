package copse.lab.traffic;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/**
 * The sending end of a {@link Transfer}, as a program. It prints a line when the stream starts, and
 * the packets sent and nanoseconds taken when time is up or its standard input closes.
 */
final class Sender {
  private static final int BUFFER_BYTES = 4 << 20;
  private static final int WARM_UP_PACKETS = 10;
  private static final long WARM_UP_PAUSE_NANOS = 10_000_000;
  private static final long SHORTEST_PAUSE_NANOS = 1_000_000;

  /** After a longer stall the schedule slips, since catching up would be a burst of our making. */
  private static final long CATCH_UP_NANOS = 20_000_000;

  private final DatagramChannel channel;
  private final InetSocketAddress to;
  private final ByteBuffer packet = ByteBuffer.allocateDirect(Flow.PAYLOAD_BYTES);

  private Sender(DatagramChannel channel, InetSocketAddress to) {
    this.channel = channel;
    this.to = to;
  }

  /** Takes the source, the destination, its port, and the interval and duration in nanoseconds. */
  public static void main(String[] args) throws IOException {
    try (DatagramChannel channel = DatagramChannel.open()) {
      channel.setOption(StandardSocketOptions.SO_SNDBUF, BUFFER_BYTES);
      channel.bind(new InetSocketAddress(args[0], 0)).configureBlocking(false);
      new Sender(channel, new InetSocketAddress(args[1], Integer.parseInt(args[2])))
          .stream(Long.parseLong(args[3]), Long.parseLong(args[4]));
    }
  }

  private void stream(long intervalNanos, long durationNanos) {
    CompletableFuture<Void> stop = CompletableFuture.runAsync(Sender::awaitEndOfInput);
    // These resolve the neighbours along the path.
    for (int i = 0; i < WARM_UP_PACKETS; i++) {
      send(-1);
      LockSupport.parkNanos(WARM_UP_PAUSE_NANOS);
    }
    System.out.println("sending");
    long start = System.nanoTime();
    long due = 0;
    int sent = 0;
    for (long now = 0; now < durationNanos && !stop.isDone(); now = System.nanoTime() - start) {
      if (now < due) {
        LockSupport.parkNanos(Math.max(Math.min(due, durationNanos) - now, SHORTEST_PAUSE_NANOS));
      } else {
        send(sent++);
        due = Math.max(due, now - CATCH_UP_NANOS) + intervalNanos;
      }
    }
    System.out.println(sent + " " + (System.nanoTime() - start));
  }

  private void send(int number) {
    try {
      channel.send(packet.clear().putInt(0, number).putLong(Integer.BYTES, System.nanoTime()), to);
    } catch (IOException noRoute) {
      // Such a packet is lost like any other.
    }
  }

  private static void awaitEndOfInput() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException broken) {
      throw new UncheckedIOException(broken);
    }
  }
}
