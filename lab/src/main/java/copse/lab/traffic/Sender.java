package copse.lab.traffic;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/**
 * The sending end of a {@link Transfer}, as a program. It prints a line when it is ready, starts at
 * the first byte of its standard input, and prints the packets sent and nanoseconds taken when time
 * is up or that closes.
 */
final class Sender {
  private static final int BUFFER_BYTES = 4 << 20;
  private static final int WARM_UP_PACKETS = 10;
  private static final long WARM_UP_PAUSE_NANOS = 10_000_000;
  private static final long SHORTEST_PAUSE_NANOS = 1_000_000;

  /** After a longer stall the schedule slips, since catching up would be a burst of our making. */
  private static final long CATCH_UP_NANOS = 20_000_000;

  private final DatagramChannel channel;
  private final int index;
  private final List<InetSocketAddress> to;
  private final ByteBuffer packet = ByteBuffer.allocateDirect(Flow.PAYLOAD_BYTES);

  private Sender(DatagramChannel channel, int index, List<InetSocketAddress> to) {
    this.channel = channel;
    this.index = index;
    this.to = to;
  }

  /**
   * Takes its address, its index among the senders, the DSCP, the TTL of multicast, the interval
   * and the duration in nanoseconds, and then each destination and its port.
   */
  public static void main(String[] args) throws IOException {
    InetAddress own = InetAddress.getByName(args[0]);
    List<InetSocketAddress> to = new ArrayList<>();
    for (int i = 6; i < args.length; i += 2) {
      to.add(new InetSocketAddress(args[i], Integer.parseInt(args[i + 1])));
    }
    try (DatagramChannel channel = open(own)) {
      channel.setOption(StandardSocketOptions.SO_SNDBUF, BUFFER_BYTES);
      channel.setOption(StandardSocketOptions.IP_TOS, Integer.parseInt(args[2]) << 2);
      channel.setOption(StandardSocketOptions.IP_MULTICAST_TTL, Integer.parseInt(args[3]));
      channel.setOption(StandardSocketOptions.IP_MULTICAST_LOOP, false);
      channel.bind(new InetSocketAddress(own, 0)).configureBlocking(false);
      new Sender(channel, Integer.parseInt(args[1]), to)
          .stream(Long.parseLong(args[4]), Long.parseLong(args[5]));
    }
  }

  static DatagramChannel open(InetAddress own) throws IOException {
    return DatagramChannel.open(
        own instanceof Inet4Address ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6);
  }

  private void stream(long intervalNanos, long durationNanos) throws IOException {
    // These resolve the neighbours along the path.
    for (int i = 0; i < WARM_UP_PACKETS; i++) {
      send(-1);
      LockSupport.parkNanos(WARM_UP_PAUSE_NANOS);
    }
    System.out.println("ready");
    if (System.in.read() < 0) {
      return;
    }
    CompletableFuture<Void> stop = CompletableFuture.runAsync(Sender::awaitEndOfInput);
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
    for (InetSocketAddress destination : to) {
      try {
        channel.send(
            packet.clear().putInt(number).putLong(System.nanoTime()).putInt(index).clear(),
            destination);
      } catch (IOException noRoute) {
        // Such a packet is lost like any other.
      }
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
