package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.topology.picture.Html;
import copse.topology.picture.Svg;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code copse group show}. */
@Command(name = "show", description = "Show a group's state, its structure and how good that is.")
@SuppressWarnings("NullAway.Init")
public final class ShowCommand extends AgentCommand {
  private static final String STANDARD_OUTPUT = "-";

  @Parameters(paramLabel = "NAME", description = "The group's name.")
  String name;

  @Option(
      names = "--svg",
      paramLabel = "FILE",
      arity = "0..1",
      fallbackValue = STANDARD_OUTPUT,
      description = "Draw the structure, to standard output if no file is given.")
  @Nullable Path svg;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      arity = "0..1",
      fallbackValue = STANDARD_OUTPUT,
      description = "The same as one page, with zoom and details.")
  @Nullable Path html;

  @Override
  protected void run(AgentClient client) throws IOException {
    long piped = Stream.of(svg, html).filter(Path.of(STANDARD_OUTPUT)::equals).count();
    if (piped + (json ? 1 : 0) > 1) {
      throw new IllegalArgumentException(
          "only one of --json, --svg and --html can go to standard output; name a file");
    }
    GetGroupRequest request = GetGroupRequest.newBuilder().setName(name).build();
    Group group = client.call(agent -> agent.getGroup(request)).getGroup();
    if (svg != null) {
      write(svg, Svg.draw(GroupPicture.of(group)));
    }
    if (html != null) {
      write(html, Html.page(GroupPicture.of(group)));
    }
    if (piped == 0) {
      out().print(json ? GroupJson.of(group) + "\n" : GroupReport.of(group));
    }
  }

  private void write(Path file, String picture) throws IOException {
    if (file.toString().equals(STANDARD_OUTPUT)) {
      out().print(picture);
    } else {
      Files.writeString(file, picture);
      note("Wrote " + file + ".");
    }
  }
}
