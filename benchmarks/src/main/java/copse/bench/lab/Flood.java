package copse.bench.lab;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** A program that sends the smallest UDP frames as fast as one thread can, for a given time. */
final class Flood {
  private static final int PAYLOAD_BYTES = 18;
  private static final int DISCARD_PORT = 9;
  private static final int PACKETS_PER_LOOK_AT_CLOCK = 256;

  private Flood() {}

  /** Takes the milliseconds, then the addresses to send to in turn. Prints the packets sent. */
  public static void main(String[] args) throws IOException {
    List<InetSocketAddress> sinks =
        Stream.of(args)
            .skip(1)
            .map(address -> new InetSocketAddress(address, DISCARD_PORT))
            .toList();
    ByteBuffer packet = ByteBuffer.allocateDirect(PAYLOAD_BYTES);
    try (DatagramChannel channel = DatagramChannel.open(StandardProtocolFamily.INET)) {
      long end = System.nanoTime() + Duration.ofMillis(Long.parseLong(args[0])).toNanos();
      int sent = 0;
      while (sent % PACKETS_PER_LOOK_AT_CLOCK != 0 || System.nanoTime() - end < 0) {
        channel.send(packet.clear(), sinks.get(sent++ % sinks.size()));
      }
      System.out.println(sent);
    }
  }
}
