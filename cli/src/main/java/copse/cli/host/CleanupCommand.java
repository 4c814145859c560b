package copse.cli.host;

import copse.agent.doctor.HostFiles;
import copse.allocator.KernelHost;
import copse.cli.output.Exit;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.cli.output.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code copse cleanup}. */
@Command(
    name = "cleanup",
    description = {
      "Remove all of Copse's queues, rules, routes and nftables from this router.",
      "Traffic returns to ordinary routing. The state and the history stay, so an agent that is"
          + " started again restores its groups."
    })
@SuppressWarnings("NullAway.Init")
public final class CleanupCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(names = "--force", description = "Go ahead although an agent is running.")
  boolean force;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    if (!HostFiles.THIS.mayAdministerNetwork()) {
      throw new Failure("cleanup needs root or CAP_NET_ADMIN");
    }
    Optional<String> agent = HostFiles.THIS.runningAgent();
    if (agent.isPresent() && !force) {
      throw new Failure(
          "an agent is running here (process "
              + agent.get()
              + ") and would put everything back; stop it first, or use --force");
    }
    List<String> removed = KernelHost.removeAll();
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(new Json().put("removed", removed));
    } else if (removed.isEmpty()) {
      out.println("The kernel holds nothing of Copse's.");
    } else {
      removed.forEach(item -> out.println("Removed " + Text.printable(item)));
    }
    return Exit.SUCCESS;
  }
}
