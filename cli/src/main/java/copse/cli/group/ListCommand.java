package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.GroupSummary;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code copse group list}. */
@Command(
    name = "list",
    description = "List the groups that this router is a member of, carries or created.")
public final class ListCommand extends AgentCommand {
  private static final int MEMBERS_SHOWN = 5;

  @Override
  protected void run(AgentClient client) {
    List<GroupSummary> groups = client.groups();
    if (json) {
      out().println(Json.write(groups.stream().map(GroupJson::of).toList()));
      return;
    }
    boolean troubled = groups.stream().anyMatch(GroupSummary::hasProblem);
    TextTable table =
        new TextTable(
                "NAME",
                "STATE",
                "ROLE",
                "BANDWIDTH",
                "LINKS",
                "MEDIAN",
                "ENDS",
                "MEMBERS",
                troubled ? "PROBLEM" : "")
            .alignRight(3, 4);
    for (GroupSummary group : groups) {
      table.row(
          group.getName(),
          ApiValues.word(group.getState()),
          ApiValues.lowerWord(group.getRole()),
          GroupRates.brief(group),
          group.getLinkCount(),
          ApiValues.optional(group.getMedian()).orElse(TextTable.NONE),
          group.hasExpireTime()
              ? ApiValues.relative(ApiValues.instant(group.getExpireTime()))
              : TextTable.NONE,
          ApiValues.some(group.getMembersList(), MEMBERS_SHOWN),
          GroupReport.problem(group).orElse(""));
    }
    if (groups.isEmpty()) {
      note("No groups on this router.");
    } else {
      table.print(out());
    }
  }
}
