package copse.bench.lab;

import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a process uses of the machine. */
final class ProcessUse {
  private static final double MEGABYTE = 1 << 20;

  private ProcessUse() {}

  static double residentMegabytes(ProcessHandle process) throws IOException {
    return 1024 * number("VmRSS:\\s*(\\d+)", Files.readString(proc(process, "status"))) / MEGABYTE;
  }

  /** What a JVM's heap holds after a full collection, which this causes. */
  static double liveMegabytes(ProcessHandle jvm) throws IOException {
    List<String> histogram = List.of(Jvm.tool("jcmd"), "" + jvm.pid(), "GC.class_histogram");
    return number("Total\\s+\\d+\\s+(\\d+)", Shell.run(histogram)) / MEGABYTE;
  }

  static long descriptors(ProcessHandle process) throws IOException {
    try (Stream<Path> open = Files.list(proc(process, "fd"))) {
      return open.count();
    }
  }

  static Duration processorTime(ProcessHandle process) {
    return process.info().totalCpuDuration().orElseThrow();
  }

  static Path proc(ProcessHandle process, String file) {
    return Path.of("/proc", Long.toString(process.pid()), file);
  }

  private static double number(String pattern, String text) throws IOException {
    Matcher found = Pattern.compile(pattern).matcher(text);
    if (!found.find()) {
      throw new IOException("the process has ended");
    }
    return Double.parseDouble(found.group(1));
  }
}
