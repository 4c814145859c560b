package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.bench.Samples;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench client}. */
@Command(
    name = "client",
    description = "The whole process of copse group list, beside a JVM that makes one gRPC call.")
public final class ClientBenchmark extends Benchmark {
  private static final int GROUPS = 10;

  @Option(names = "--runs", description = "Of each, in turn. Default: ${DEFAULT-VALUE}.")
  private int runs = 21;

  @Override
  protected TextTable measure(Progress progress) throws IOException, InterruptedException {
    Samples copse = new Samples();
    Samples plain = new Samples();
    Samples tuned = new Samples();
    try (Rig rig = new Rig(Rows.line(2), Rig.OPTIONS, progress)) {
      for (int number = 0; number < GROUPS; number++) {
        new Party(number, rig.routers()).create(rig);
      }
      String socket = rig.layout().adminSocket(rig.routers().get(0)).toString();
      List<String> sameFlags =
          launcher(socket)
              .withArchive(
                  rig.layout().directory().resolve("bare.jsa"),
                  jvm -> Shell.run(jvm.command(BareClient.class, socket)))
              .command(BareClient.class, socket);
      for (int run = 0; run < runs; run++) {
        progress.count("runs", run, runs);
        copse.add(millis(group("list", socket)));
        plain.add(millis(Jvm.plain().command(BareClient.class, socket)));
        tuned.add(millis(sameFlags));
      }
    }
    Target target = Target.atMost(1.2);
    return new Results()
        .add("beside a JVM without flags", "ms", copse.median(), plain.median(), target)
        .add(
            "beside one with its flags and an archive",
            "ms",
            copse.median(),
            tuned.median(),
            target)
        .table();
  }

  private static List<String> group(String verb, String socket) {
    return List.of(Rig.home().resolve("bin/copse").toString(), "group", verb, "--socket", socket);
  }

  /** Learns how {@code copse} starts its JVM, from a command that stays. */
  private static Jvm launcher(String socket) throws IOException, InterruptedException {
    Process watch = new ProcessBuilder(group("watch", socket)).redirectErrorStream(true).start();
    try {
      if (watch.inputReader(StandardCharsets.UTF_8).readLine() == null) {
        throw new IOException("copse group watch printed nothing");
      }
      return Jvm.like(watch.toHandle());
    } finally {
      watch.destroyForcibly().waitFor();
    }
  }

  private static double millis(List<String> command) throws IOException {
    long start = System.nanoTime();
    Shell.run(command);
    return Samples.millisSince(start);
  }
}
