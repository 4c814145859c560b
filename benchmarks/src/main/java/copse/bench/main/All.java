package copse.bench.main;

import copse.bench.Benchmark;
import copse.bench.Folders;
import copse.cli.output.Exit;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code bench all}. One benchmark's failure does not stop the others. */
@Command(name = "all", description = "Run every benchmark with its defaults.")
@SuppressWarnings("NullAway.Init")
final class All implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private Folders folders;

  @Override
  public Integer call() {
    CommandLine self = spec.commandLine();
    int status = Exit.SUCCESS;
    for (CommandLine each : self.getParent().getSubcommands().values()) {
      if (each.getCommand() instanceof Benchmark) {
        String[] call =
            Stream.concat(Stream.of(each.getCommandName()), folders.arguments())
                .toArray(String[]::new);
        status = Math.max(status, Bench.run(self.getOut(), self.getErr(), call));
      }
    }
    return status;
  }
}
