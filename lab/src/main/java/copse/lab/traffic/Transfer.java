package copse.lab.traffic;

import copse.core.value.Bandwidth;
import copse.lab.runtime.Ip;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.io.Writer;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * A stream under way. A socket belongs to the namespace of its process, so each end is a small JVM
 * of its own. Both end by themselves if this process does.
 */
public final class Transfer implements AutoCloseable {
  private final Flow flow;
  private final Process receiver;
  private final Process sender;

  private Transfer(Flow flow, Process receiver, Process sender) {
    this.flow = flow;
    this.receiver = receiver;
    this.sender = sender;
  }

  /** Returns when the first numbered packet is about to leave. */
  public static Transfer start(Ip ip, Flow flow) throws IOException {
    String destination = flow.to().address().toString();
    Process receiver = spawn(ip, flow.to(), Receiver.class, destination);
    try {
      Process sender =
          spawn(
              ip,
              flow.from(),
              Sender.class,
              flow.from().address().toString(),
              destination,
              line(receiver),
              Long.toString(flow.interval().toNanos()),
              Long.toString(flow.duration().toNanos()));
      line(sender);
      return new Transfer(flow, receiver, sender);
    } catch (IOException failed) {
      receiver.destroyForcibly();
      throw failed;
    }
  }

  /** Ends the stream now, and reports. */
  public StreamReport stop() throws IOException {
    sender.getOutputStream().close();
    return finish();
  }

  /** Waits for the stream to run its time, and reports. */
  public StreamReport finish() throws IOException {
    try {
      long[] sent = numbers(sender);
      try (Writer count = receiver.outputWriter(StandardCharsets.UTF_8)) {
        count.write(sent[0] + "\n");
      }
      long[] tally = numbers(receiver);
      long kilobitsPerSecond = Math.round(1e6 * sent[0] * flow.frameBits() / sent[1]);
      return new StreamReport(
          new Bandwidth(1000 * kilobitsPerSecond),
          sent[0],
          Math.min(sent[0], tally[0]),
          tally[1],
          Duration.of(tally[2], ChronoUnit.MICROS),
          Duration.of(tally[3], ChronoUnit.MICROS));
    } finally {
      close();
    }
  }

  /** Ends the stream without a report. */
  @Override
  public void close() {
    sender.destroyForcibly().onExit().join();
    receiver.destroyForcibly().onExit().join();
  }

  private static Process spawn(Ip ip, Flow.End end, Class<?> program, String... arguments)
      throws IOException {
    List<String> java =
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:-UsePerfData",
            "-Xlog:disable",
            "-Xmx256m",
            "-cp",
            classPath(),
            program.getName());
    return new ProcessBuilder(ip.exec(end.netns(), Map.of(), Shell.join(java, arguments))).start();
  }

  private static String classPath() throws IOException {
    try {
      return Path.of(Transfer.class.getProtectionDomain().getCodeSource().getLocation().toURI())
          .toString();
    } catch (URISyntaxException unusual) {
      throw new IOException("cannot locate the lab's own jar", unusual);
    }
  }

  private static long[] numbers(Process process) throws IOException {
    return Arrays.stream(line(process).split(" ", -1)).mapToLong(Long::parseLong).toArray();
  }

  private static String line(Process process) throws IOException {
    String line = process.inputReader(StandardCharsets.UTF_8).readLine();
    if (line == null) {
      String said = new String(process.getErrorStream().readAllBytes(), StandardCharsets.UTF_8);
      throw new IOException("the stream ended early: " + said.strip());
    }
    return line;
  }
}
