package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.Refused;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.GroupRole;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.admin.v1.UpdateGroupResponse;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What {@code apply} has to do to one group.
 *
 * @param refusal why it cannot be done, or was not
 */
record ApplyStep(
    String name,
    Action action,
    List<UpdateGroupResponse.Difference> differences,
    Function<AdminServiceBlockingStub, ?> call,
    Optional<Refused> refusal) {
  /** In the order in which they are done, so that what is released is free for the rest. */
  enum Action {
    DELETE,
    CHANGE,
    CREATE,
    KEEP;

    String word() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Asks the agent how the group differs. What it finds invalid is a mistake in the file. */
  static ApplyStep toward(GroupFile.Wanted wanted, AgentClient client) {
    String name = wanted.name();
    UpdateGroupRequest update = UpdateGroupRequest.newBuilder().setGroup(wanted.request()).build();
    try {
      UpdateGroupResponse compared =
          client.call(agent -> agent.updateGroup(update.toBuilder().setCompareOnly(true).build()));
      List<UpdateGroupResponse.Difference> differences = compared.getDifferencesList();
      ApplyStep step =
          new ApplyStep(
              name,
              differences.isEmpty() ? Action.KEEP : Action.CHANGE,
              differences,
              agent -> agent.updateGroup(update),
              Optional.empty());
      // A group that only passes through may be someone else's, of the same name.
      boolean mayBeAnother =
          compared.getGroup().getRole() == GroupRole.GROUP_ROLE_TRANSIT
              && !compared.getGroup().getApplied()
              && differences.stream().anyMatch(each -> each.getSetting().equals("members"));
      return mayBeAnother
          ? step.refused(
              new Refused(
                  "name_taken",
                  "a group of that name, with other members or rates, passes through this router; apply the file on one of its members"))
          : step;
    } catch (Refused refused) {
      ApplyStep step =
          new ApplyStep(
              name,
              Action.CREATE,
              List.of(),
              agent -> agent.createGroup(wanted.request()),
              Optional.empty());
      return refused.isNotFound() ? step : step.refused(refused);
    } catch (IllegalArgumentException invalid) {
      throw wanted.place().error(name + ": " + invalid.getMessage());
    }
  }

  static ApplyStep deleting(String name) {
    return new ApplyStep(
        name,
        Action.DELETE,
        List.of(),
        agent -> agent.deleteGroup(DeleteGroupRequest.newBuilder().setName(name).build()),
        Optional.empty());
  }

  ApplyStep takenBy(AgentClient client) {
    try {
      client.call(call);
      return this;
    } catch (Refused refused) {
      return refused(refused);
    } catch (IllegalArgumentException invalid) {
      return refused(new Refused("invalid", String.valueOf(invalid.getMessage())));
    }
  }

  private ApplyStep refused(Refused why) {
    return new ApplyStep(name, action, differences, call, Optional.of(why));
  }

  boolean isDue() {
    return action != Action.KEEP && refusal.isEmpty();
  }

  Stream<String> lines() {
    return Stream.concat(
            Stream.of(action.word() + " " + name),
            differences.stream()
                .map(
                    each ->
                        "  "
                            + each.getSetting()
                            + ": "
                            + each.getBefore()
                            + " -> "
                            + each.getAfter()))
        .map(Text::printable);
  }

  Json json() {
    return new Json()
        .put("name", name)
        .put("action", action.word())
        .put(
            "changes",
            differences.stream()
                .map(
                    each ->
                        new Json()
                            .put("setting", each.getSetting())
                            .put("before", each.getBefore())
                            .put("after", each.getAfter()))
                .toList())
        .put(
            "refusal",
            refusal.map(
                why ->
                    new Json()
                        .put("reason", why.reason())
                        .put("message", String.valueOf(why.getMessage()))));
  }
}
