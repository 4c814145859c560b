package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.output.Text;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.WatchGroupsRequest;
import copse.proto.admin.v1.WatchGroupsResponse;
import copse.proto.admin.v1.WatchGroupsResponse.Kind;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Iterator;
import java.util.Locale;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code copse group watch}. */
@Command(
    name = "watch",
    description = "Print the groups, then a line for each change, until interrupted.")
public final class WatchCommand extends AgentCommand {
  static final DateTimeFormatter TIME =
      new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);

  @Parameters(
      paramLabel = "NAME",
      arity = "0..1",
      description = "Only this group, which need not exist yet.")
  String name = "";

  @Override
  protected void run(AgentClient client) {
    client.call(this::follow);
  }

  /** Returns the events unread once nobody reads the output, as after {@code | head}. */
  private Iterator<WatchGroupsResponse> follow(AdminServiceBlockingStub agent) {
    Iterator<WatchGroupsResponse> events =
        agent.watchGroups(WatchGroupsRequest.newBuilder().setName(name).build());
    while (!out().checkError() && events.hasNext()) {
      WatchGroupsResponse event = events.next();
      if (event.getKind() == Kind.KIND_SYNCED) {
        note("Watching for changes; Ctrl-C ends it.");
      } else if (event.hasGroup()) {
        String time = TIME.format(ApiValues.instant(event.getTime()));
        out()
            .println(
                json
                    ? GroupJson.of(event.getGroup())
                        .put("event", event.getKind() == Kind.KIND_CURRENT ? "current" : "changed")
                        .put("time", time)
                    : time + "  " + Text.printable(describe(event.getGroup())));
      }
    }
    return events;
  }

  public static String describe(GroupSummary group) {
    String state = group.getName() + "  " + ApiValues.word(group.getState());
    if (group.getState() == GroupState.GROUP_STATE_GONE) {
      return state;
    }
    return state
        + "  "
        + GroupRates.brief(group)
        + ", "
        + Text.count(group.getMembersCount(), "member")
        + ", "
        + Text.count(group.getLinkCount(), "link")
        + ApiValues.optional(group.getMedian())
            .map(median -> ", cost " + group.getCost() + ", median " + median)
            .orElse("")
        + GroupReport.constraints(group).stream()
            .map(each -> ", " + each)
            .collect(Collectors.joining())
        + Timetable.of(group).brief().map(", "::concat).orElse("")
        + ApiValues.optional(group.getOwner()).map(", owner "::concat).orElse("")
        + ApiValues.optional(group.getChangedBy())
            .filter(who -> !who.equals(group.getOwner()))
            .map(", last changed by "::concat)
            .orElse("")
        + GroupReport.problem(group).map(problem -> ": " + problem).orElse("");
  }
}
