package copse.cli.lab;

import copse.cli.output.Exit;
import copse.cli.output.Interruption;
import copse.cli.output.Progress;
import copse.cli.output.Text;
import copse.lab.Lab;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabOptions.Isolation;
import copse.lab.layout.Layout;
import copse.topology.Topology;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code copse lab up}. */
@Command(
    name = "up",
    description = "Start a router and an agent for each node of a network file.",
    sortOptions = false)
final class UpCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec spec;
  @Mixin private NetworkOptions network = new NetworkOptions();

  @Option(
      names = "--runtime",
      paramLabel = "KIND",
      description = "netns (the default), podman or docker.")
  private String runtime = "netns";

  @Option(
      names = "--image",
      paramLabel = "NAME",
      description = "The routers' image, for podman and docker.")
  private Optional<String> image = Optional.empty();

  @Override
  public Integer call() throws IOException {
    Progress progress = LabCommand.progress(spec);
    Isolation isolation = NetworkOptions.choice("--runtime", Isolation.values(), runtime);
    if (isolation == Isolation.NETNS && image.isPresent()) {
      throw new IllegalArgumentException("--image needs --runtime podman or docker");
    }
    LabOptions options = network.options(isolation, image);
    Topology topology = network.topology(options, LabCommand.err(spec));
    return Interruption.asInterrupt(
        () -> {
          Layout layout =
              Lab.up(LabCommand.name(), topology, options, LabCommand.home(), progress::step)
                  .layout();
          LabCommand.out(spec)
              .println(
                  "The lab is up, with "
                      + Text.count(layout.routers().size(), "router")
                      + " and "
                      + Text.count(layout.cables().size(), "link")
                      + "; `copse lab show` lists them.");
          return Exit.SUCCESS;
        });
  }
}
