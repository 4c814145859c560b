package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.input.ZonedTimes;
import copse.cli.output.Json;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import java.time.ZonedDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code copse group list}. */
@Command(
    name = "list",
    description = "List the groups that this router is a member of, carries or created.")
public final class ListCommand extends AgentCommand {
  private static final int MEMBERS_SHOWN = 5;

  @Option(
      names = "--all",
      order = 1,
      description = "Those of the whole network. It says which routers did not answer.")
  boolean all;

  @Option(
      names = "--from",
      paramLabel = "TIME",
      order = 2,
      description = "Only those that run at or after this time: " + ZonedTimes.EXAMPLES + ".")
  @Nullable ZonedDateTime from;

  @Option(
      names = "--until",
      paramLabel = "TIME",
      order = 2,
      description = "Only those that run before this time.")
  @Nullable ZonedDateTime until;

  @Override
  protected void run(AgentClient client) {
    if (from != null && until != null && !until.isAfter(from)) {
      throw new IllegalArgumentException("--until must be later than --from");
    }
    ListGroupsRequest.Builder request = ListGroupsRequest.newBuilder().setAll(all);
    Optional.ofNullable(from)
        .ifPresent(time -> request.setFrom(ApiValues.message(time.toInstant())));
    Optional.ofNullable(until)
        .ifPresent(time -> request.setUntil(ApiValues.message(time.toInstant())));
    ListGroupsResponse list = client.groups(request.build());
    List<GroupSummary> groups = list.getGroupsList();
    if (json) {
      List<Json> each = groups.stream().map(GroupJson::of).toList();
      Json network =
          new Json()
              .put("groups", each)
              .put("unanswered", ApiValues.names(list.getUnansweredList()));
      out().println(Json.write(all ? network : each));
    } else if (groups.isEmpty()) {
      note(
          "No groups"
              + (all ? "" : " on this router")
              + (from == null && until == null ? "." : " at that time."));
    } else {
      table(groups).print(out());
    }
    ApiValues.silence(list.getUnansweredList()).ifPresent(this::note);
  }

  private TextTable table(List<GroupSummary> groups) {
    Map<String, Function<GroupSummary, Object>> columns = new LinkedHashMap<>();
    columns.put("NAME", GroupSummary::getName);
    columns.put("STATE", group -> ApiValues.word(group.getState()));
    if (!all) {
      columns.put("ROLE", group -> ApiValues.lowerWord(group.getRole()));
    }
    columns.put("BANDWIDTH", GroupRates::brief);
    columns.put("LINKS", GroupSummary::getLinkCount);
    int links = columns.size() - 1;
    columns.put("MEDIAN", group -> ApiValues.optional(group.getMedian()).orElse(TextTable.NONE));
    columns.put(
        "ENDS",
        group ->
            ApiValues.optional(group.getExpireTime())
                .map(ApiValues::relative)
                .orElse(TextTable.NONE));
    columns.put("MEMBERS", group -> ApiValues.some(group.getMembersList(), MEMBERS_SHOWN));
    BiConsumer<String, Function<GroupSummary, Optional<String>>> ifAnyHas =
        (header, cell) -> {
          if (groups.stream().map(cell).anyMatch(Optional::isPresent)) {
            columns.put(header, group -> cell.apply(group).orElse(TextTable.NONE));
          }
        };
    ifAnyHas.accept("SLOT", group -> Timetable.of(group).brief());
    ifAnyHas.accept("OWNER", group -> ApiValues.optional(group.getOwner()));
    ifAnyHas.accept(
        "CHANGED BY",
        group ->
            ApiValues.optional(group.getChangedBy()).filter(who -> !who.equals(group.getOwner())));
    ifAnyHas.accept(
        "PATHS", group -> ApiValues.optional(String.join(", ", GroupReport.constraints(group))));
    if (groups.stream().anyMatch(GroupSummary::hasProblem)) {
      columns.put("PROBLEM", group -> GroupReport.problem(group).orElse(""));
    }
    return TextTable.of(columns, groups).alignRight(links - 1, links);
  }
}
