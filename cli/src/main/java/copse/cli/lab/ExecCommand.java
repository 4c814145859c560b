package copse.cli.lab;

import copse.lab.Lab;
import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code copse lab exec}. */
@Command(
    name = "exec",
    description = "Run a command in a node, where `copse` reaches that node's agent.",
    customSynopsis = "copse lab exec [--host] NODE -- COMMAND...")
final class ExecCommand implements Callable<Integer> {
  private static final Duration GRACE = Duration.ofSeconds(2);

  @Parameters(index = "0", paramLabel = "NODE", description = "An id, a label or an agent's name.")
  private String node = "";

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "A program and its arguments.")
  private List<String> command = new ArrayList<>();

  @Option(names = "--host", description = "Run it in the host behind the router.")
  private boolean host;

  @Override
  public Integer call() throws IOException {
    Lab lab = LabCommand.open();
    LabRouter router = lab.layout().router(node);
    ProcessBuilder builder = host ? lab.hostCommand(router, command) : lab.command(router, command);
    Process process = builder.inheritIO().start();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> end(process)));
    return process.onExit().join().exitValue();
  }

  /** Ctrl-C reaches the command too, so it gets a moment to end by itself before SIGTERM. */
  private static void end(Process process) {
    process
        .onExit()
        .completeOnTimeout(process, GRACE.toMillis(), TimeUnit.MILLISECONDS)
        .join()
        .destroy();
  }
}
