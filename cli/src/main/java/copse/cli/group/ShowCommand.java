package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.output.Pictures;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code copse group show}. */
@Command(name = "show", description = "Show a group's state, its structure and how good that is.")
@SuppressWarnings("NullAway.Init")
public final class ShowCommand extends AgentCommand {

  @Parameters(paramLabel = "NAME", description = "The group's name.")
  String name;

  @Option(
      names = "--svg",
      paramLabel = "FILE",
      arity = "0..1",
      fallbackValue = Pictures.STANDARD_OUTPUT,
      description = "Draw the structure, to standard output if no file is given.")
  @Nullable Path svg;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      arity = "0..1",
      fallbackValue = Pictures.STANDARD_OUTPUT,
      description = "The same as one page, with zoom and details.")
  @Nullable Path html;

  @Override
  protected void run(AgentClient client) throws IOException {
    Pictures pictures = new Pictures(Optional.ofNullable(svg), Optional.ofNullable(html));
    pictures.check(json);
    GetGroupRequest request = GetGroupRequest.newBuilder().setName(name).build();
    Group group = client.call(agent -> agent.getGroup(request)).getGroup();
    pictures.draw(() -> GroupPicture.of(group), out(), this::note);
    if (!pictures.piped()) {
      GroupUsage usage = GroupUsage.of(group, client);
      out()
          .print(
              json
                  ? GroupJson.of(group).put("usage", usage.json()) + "\n"
                  : GroupReport.of(group, usage));
    }
  }
}
