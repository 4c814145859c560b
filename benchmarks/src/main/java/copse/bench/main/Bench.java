package copse.bench.main;

import copse.bench.Benchmark;
import copse.bench.lab.ClientBenchmark;
import copse.bench.lab.CreateBenchmark;
import copse.bench.lab.FailoverBenchmark;
import copse.bench.lab.ForwardingBenchmark;
import copse.bench.lab.GrowthBenchmark;
import copse.bench.lab.IdleBenchmark;
import copse.bench.lab.JoinBenchmark;
import copse.bench.lab.PlannerBenchmark;
import copse.bench.lab.RepairBenchmark;
import copse.bench.lab.SoakBenchmark;
import copse.bench.simulated.AdmissionBenchmark;
import copse.bench.simulated.BookingsBenchmark;
import copse.bench.simulated.FaultsBenchmark;
import copse.bench.simulated.MessagesBenchmark;
import copse.bench.simulated.QualityBenchmark;
import copse.bench.simulated.ScaleBenchmark;
import copse.bench.simulated.StallsBenchmark;
import copse.bench.simulated.StormBenchmark;
import copse.cli.output.Exit;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The {@code ./bench} program. To add a benchmark, extend {@link Benchmark} and list it here. */
@Command(
    name = "bench",
    description = "Measure Copse beside its baselines.",
    subcommands = {
      QualityBenchmark.class,
      MessagesBenchmark.class,
      AdmissionBenchmark.class,
      ScaleBenchmark.class,
      StormBenchmark.class,
      StallsBenchmark.class,
      BookingsBenchmark.class,
      FaultsBenchmark.class,
      PlannerBenchmark.class,
      CreateBenchmark.class,
      GrowthBenchmark.class,
      ForwardingBenchmark.class,
      FailoverBenchmark.class,
      JoinBenchmark.class,
      RepairBenchmark.class,
      IdleBenchmark.class,
      ClientBenchmark.class,
      SoakBenchmark.class,
      All.class
    })
public final class Bench {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  private Bench() {}

  public static void main(String[] args) {
    System.exit(run(writer(System.out), writer(System.err), args));
  }

  /** Runs one call, with figures on {@code out} and all else on {@code err}, to its exit code. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    return new CommandLine(new Bench())
        .setOut(out)
        .setErr(err)
        .setExecutionExceptionHandler(
            (thrown, command, parsed) -> {
              err.println(
                  "bench "
                      + command.getCommandName()
                      + ": "
                      + Objects.toString(thrown.getMessage(), thrown.toString()));
              return Exit.FAILURE;
            })
        .execute(args);
  }

  private static PrintWriter writer(PrintStream stream) {
    return new PrintWriter(stream, true, StandardCharsets.UTF_8);
  }
}
