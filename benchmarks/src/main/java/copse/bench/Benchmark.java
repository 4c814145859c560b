package copse.bench;

import copse.bench.plot.Plot;
import copse.cli.output.Exit;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** One subcommand of {@code bench}. Its description heads its figures. */
@SuppressWarnings("NullAway.Init")
public abstract class Benchmark implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private Folders folders;

  /** Measures, and gives the figures with their baselines. Any exception fails the benchmark. */
  protected abstract TextTable measure(Progress progress) throws Exception;

  @Override
  public final Integer call() throws Exception {
    PrintWriter out = spec.commandLine().getOut();
    out.println(spec.name() + ": " + String.join(" ", spec.usageMessage().description()));
    out.println(measure(new Progress(spec.commandLine().getErr())));
    return Exit.SUCCESS;
  }

  /** A file of the public data sets, such as {@code zoo/Kdl.gml}. */
  protected final Path data(String name) throws IOException {
    Path file = folders.data.resolve(name);
    if (!Files.exists(file)) {
      throw new IOException(file + " is missing; docs/benchmarks.md says what --data must hold");
    }
    return file;
  }

  /** Saves the plot under this benchmark's name, if plots were asked for. */
  protected final void save(Plot plot) throws IOException {
    if (folders.plots.isPresent()) {
      Path folder = Files.createDirectories(folders.plots.get());
      Files.writeString(folder.resolve(spec.name() + ".svg"), plot.svg());
    }
  }

  /** A number with a fixed count of decimals and grouped thousands. */
  protected static String fixed(double value, int decimals) {
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }
}
