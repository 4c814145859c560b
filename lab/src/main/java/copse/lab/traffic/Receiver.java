package copse.lab.traffic;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The receiving end of a {@link Transfer}, as a program. It prints its port, receives until its
 * standard input says how many packets each sender sent, waits for stragglers, and prints a tally
 * for each. Namespaces share one monotonic clock, so one-way delays are exact.
 */
final class Receiver {
  private static final int BUFFER_BYTES = 4 << 20;
  private static final long POLL_MILLIS = 50;
  private static final int QUIET_POLLS = 10;

  private Receiver() {}

  /** Takes its own address, the address and port to listen on, and the number of senders. */
  public static void main(String[] args) throws IOException {
    InetAddress own = InetAddress.getByName(args[0]);
    InetAddress heard = InetAddress.getByName(args[1]);
    try (DatagramChannel channel = Sender.open(own);
        Selector selector = Selector.open()) {
      channel.setOption(StandardSocketOptions.SO_RCVBUF, BUFFER_BYTES);
      channel
          .bind(new InetSocketAddress(heard, Integer.parseInt(args[2])))
          .configureBlocking(false);
      if (heard.isMulticastAddress()) {
        channel.join(heard, NetworkInterface.getByInetAddress(own));
      }
      channel.register(selector, SelectionKey.OP_READ);
      int port = channel.socket().getLocalPort();
      System.out.println(port);
      List<Tally> tallies = Stream.generate(Tally::new).limit(Integer.parseInt(args[3])).toList();
      CompletableFuture<int[]> sent = CompletableFuture.supplyAsync(Receiver::readSent);
      receive(channel, selector, tallies, sent);
      print(tallies, sent.join(), overflowed(port));
    }
  }

  private static void receive(
      DatagramChannel channel,
      Selector selector,
      List<Tally> tallies,
      CompletableFuture<int[]> sent)
      throws IOException {
    ByteBuffer packet = ByteBuffer.allocateDirect(Flow.PAYLOAD_BYTES);
    int quietPolls = 0;
    while (quietPolls < (sent.isDone() && hasAll(tallies, sent.join()) ? 1 : QUIET_POLLS)) {
      if (channel.receive(packet.clear()) == null) {
        boolean over = sent.isDone();
        quietPolls = selector.select(ready -> {}, POLL_MILLIS) == 0 && over ? quietPolls + 1 : 0;
      } else if (!packet.hasRemaining()) {
        int number = packet.flip().getInt();
        long delayNanos = System.nanoTime() - packet.getLong();
        int sender = packet.getInt();
        if (number >= 0 && sender >= 0 && sender < tallies.size()) {
          tallies.get(sender).add(number, delayNanos);
        }
      }
    }
  }

  private static boolean hasAll(List<Tally> tallies, int[] sent) {
    return IntStream.range(0, sent.length).allMatch(i -> tallies.get(i).received() >= sent[i]);
  }

  private static void print(List<Tally> tallies, int[] sent, long overflowed) {
    long unclaimed = overflowed;
    for (int i = 0; i < sent.length; i++) {
      Tally tally = tallies.get(i);
      long claimed = Math.max(0, Math.min(unclaimed, sent[i] - tally.received()));
      unclaimed -= claimed;
      System.out.printf(
          Locale.ROOT,
          "%d %d %d %d %d %d%n",
          tally.received() + claimed,
          tally.doubled(),
          tally.reordered(),
          tally.delayMicros(50),
          tally.delayMicros(99),
          tally.longestGap());
    }
  }

  private static int[] readSent() {
    try {
      return Stream.of(new String(System.in.readAllBytes(), StandardCharsets.UTF_8).split(" ", -1))
          .filter(count -> !count.isEmpty())
          .mapToInt(Integer::parseInt)
          .toArray();
    } catch (IOException broken) {
      throw new UncheckedIOException(broken);
    }
  }

  /** Packets that the network delivered but that found this socket's buffer full. */
  private static long overflowed(int port) throws IOException {
    String local = String.format(Locale.ROOT, ":%04X", port);
    for (Path table : List.of(Path.of("/proc/net/udp6"), Path.of("/proc/net/udp"))) {
      for (String row : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        String[] columns = row.strip().split(" +", -1);
        if (columns[1].endsWith(local)) {
          return Long.parseLong(columns[columns.length - 1]);
        }
      }
    }
    return 0;
  }
}
