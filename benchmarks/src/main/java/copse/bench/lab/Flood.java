package copse.bench.lab;

import static java.nio.charset.StandardCharsets.US_ASCII;

import copse.lab.layout.LabRouter;
import copse.lab.runtime.Shell;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A process in a lab's host that sends bursts of the smallest UDP frames, as fast as it can. */
final class Flood implements AutoCloseable {
  /** Sent first and not timed, since other labs have had the processor's caches. */
  private static final int WARM_UP_PACKETS = 2000;

  private static final int TIMED_PACKETS = 8000;
  private static final int PAYLOAD_BYTES = 18;
  private static final int DISCARD_PORT = 9;

  private final Process process;
  private final BufferedReader times;
  private long sent;

  /** It will send to the sinks in turn. */
  Flood(Rig rig, LabRouter from, List<String> sinks) throws IOException {
    List<String> command =
        Shell.join(
            List.of("taskset", "--cpu-list", firstCore()),
            Jvm.plain().command(Flood.class, String.join(",", sinks)));
    process =
        new ProcessBuilder(rig.lab().hostCommand(from, command).command())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    times = process.inputReader(US_ASCII);
  }

  /** All senders use it, since a virtual machine's cores differ in speed. */
  private static String firstCore() throws IOException {
    return Files.readString(Path.of("/proc/self/status"))
        .replaceFirst("(?s).*Cpus_allowed_list:\\s*(\\d+).*", "$1");
  }

  /** Returns the packets a second. */
  double burst() throws IOException {
    process.getOutputStream().write('\n');
    process.getOutputStream().flush();
    String nanos = times.readLine();
    if (nanos == null) {
      throw new IOException("the sender has ended");
    }
    sent += WARM_UP_PACKETS + TIMED_PACKETS;
    return TIMED_PACKETS * 1e9 / Double.parseDouble(nanos);
  }

  long sent() {
    return sent;
  }

  @Override
  public void close() throws IOException {
    process.getOutputStream().close();
    times.close();
  }

  /** Takes the sinks. For each line of input it sends a burst, and prints its nanoseconds. */
  public static void main(String[] args) throws IOException {
    List<InetSocketAddress> sinks =
        Stream.of(args[0].split(","))
            .map(address -> new InetSocketAddress(address, DISCARD_PORT))
            .toList();
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, US_ASCII));
    try (DatagramChannel channel = DatagramChannel.open(StandardProtocolFamily.INET)) {
      while (orders.readLine() != null) {
        send(channel, sinks, WARM_UP_PACKETS);
        long began = System.nanoTime();
        send(channel, sinks, TIMED_PACKETS);
        System.out.println(System.nanoTime() - began);
      }
    }
  }

  private static void send(DatagramChannel channel, List<InetSocketAddress> sinks, int count)
      throws IOException {
    ByteBuffer packet = ByteBuffer.allocateDirect(PAYLOAD_BYTES);
    for (int sent = 0; sent < count; sent++) {
      channel.send(packet.clear(), sinks.get(sent % sinks.size()));
    }
  }
}
