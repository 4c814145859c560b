package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.ApiValues;
import copse.cli.client.GroupHazards;
import copse.cli.output.Pictures;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.GetGroupResponse;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.Router;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code copse group show}. */
@Command(name = "show", description = "Show a group's state, its structure and how good that is.")
public final class ShowCommand extends NamedGroupCommand {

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
    GetGroupRequest request = GetGroupRequest.newBuilder().setName(name).setVia(via).build();
    GetGroupResponse answer = client.call(agent -> agent.getGroup(request));
    Group found = answer.getGroup();
    List<Router> silent = answer.getUnansweredList();
    ApiValues.silence(silent).ifPresent(this::note);
    pictures.draw(() -> GroupPicture.of(found), out(), this::note);
    if (pictures.piped()) {
      return;
    }
    List<String> hazards = GroupHazards.known(found, client);
    Group group = withTrouble(found, hazards);
    List<String> others =
        hazards.stream().filter(hazard -> !hazard.equals(group.getTrouble().getMessage())).toList();
    GroupUsage usage = GroupUsage.of(group, client);
    out()
        .print(
            json
                ? GroupJson.of(group, usage)
                        .put("hazards", others)
                        .put("usage", usage.json())
                        .put("losses", usage.lossesJson())
                        .put("unanswered", ApiValues.names(silent))
                    + "\n"
                : GroupReport.of(group, usage, others));
  }

  /** The first hazard is the trouble of a group that has no other. */
  private static Group withTrouble(Group group, List<String> hazards) {
    if (group.hasTrouble() || hazards.isEmpty()) {
      return group;
    }
    return group.toBuilder()
        .setTrouble(RefusalInfo.newBuilder().setReason("router_fault").setMessage(hazards.get(0)))
        .build();
  }
}
