package copse.cli.web;

import copse.cli.client.AgentOptions;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code copse web}. */
@Command(
    name = "web",
    sortOptions = false,
    abbreviateSynopsis = true,
    description =
        "Serve a live, read-only page of the groups, and print its address. Repeat --socket or --agent to join several agents' views.")
@SuppressWarnings("NullAway.Init")
public final class WebCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin PageOptions page;
  @Mixin AgentOptions agents;

  @Override
  public Integer call() throws IOException, InterruptedException {
    return page.serve(agents.connectAll(), spec.commandLine().getOut());
  }
}
