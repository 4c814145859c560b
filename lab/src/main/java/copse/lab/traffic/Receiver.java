package copse.lab.traffic;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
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

/**
 * The receiving end of a {@link Transfer}, as a program. It prints its port, receives until its
 * standard input says how many packets were sent, waits for stragglers, and prints its tally.
 * Namespaces share one monotonic clock, so one-way delays are exact.
 */
final class Receiver {
  private static final int BUFFER_BYTES = 4 << 20;
  private static final long POLL_MILLIS = 50;
  private static final int QUIET_POLLS = 10;

  private Receiver() {}

  /** Takes the address to listen on. */
  public static void main(String[] args) throws IOException {
    try (DatagramChannel channel = DatagramChannel.open();
        Selector selector = Selector.open()) {
      channel.setOption(StandardSocketOptions.SO_RCVBUF, BUFFER_BYTES);
      channel.bind(new InetSocketAddress(args[0], 0)).configureBlocking(false);
      channel.register(selector, SelectionKey.OP_READ);
      int port = channel.socket().getLocalPort();
      System.out.println(port);
      Tally tally = receive(channel, selector);
      long received = tally.received() + overflowed(port);
      System.out.printf(
          Locale.ROOT,
          "%d %d %d %d%n",
          received,
          tally.reordered(),
          tally.delayMicros(50),
          tally.delayMicros(99));
    }
  }

  private static Tally receive(DatagramChannel channel, Selector selector) throws IOException {
    CompletableFuture<Integer> sent = CompletableFuture.supplyAsync(Receiver::readSent);
    ByteBuffer packet = ByteBuffer.allocateDirect(Flow.PAYLOAD_BYTES);
    Tally tally = new Tally();
    int quietPolls = 0;
    while (tally.received() < sent.getNow(Integer.MAX_VALUE) && quietPolls < QUIET_POLLS) {
      if (channel.receive(packet.clear()) == null) {
        boolean over = sent.isDone();
        quietPolls = selector.select(ready -> {}, POLL_MILLIS) == 0 && over ? quietPolls + 1 : 0;
      } else if (!packet.hasRemaining() && packet.getInt(0) >= 0) {
        tally.add(packet.getInt(0), System.nanoTime() - packet.getLong(Integer.BYTES));
      }
    }
    return tally;
  }

  private static int readSent() {
    try {
      String line =
          new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8)).readLine();
      return line == null ? 0 : Integer.parseInt(line);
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
