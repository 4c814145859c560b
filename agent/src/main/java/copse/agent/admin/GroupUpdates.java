package copse.agent.admin;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Refusal;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.admin.v1.UpdateGroupResponse;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Answers {@code UpdateGroup}: says how a group differs from what is wanted, and has it changed if
 * it does.
 */
final class GroupUpdates {
  private final AgentPort agent;
  private final Requests requests;
  private final Operations operations;
  private final GroupMessages groups;
  private final GroupText text;

  GroupUpdates(AgentPort agent, Operations operations) {
    this.agent = agent;
    this.operations = operations;
    requests = new Requests(agent);
    groups = new GroupMessages(agent::nameOf);
    text = new GroupText(agent);
  }

  /** The group, and what differed before the call. */
  record Updated(GroupView group, List<UpdateGroupResponse.Difference> differences) {}

  CompletableFuture<Updated> update(Caller caller, UpdateGroupRequest call) {
    String name = call.getGroup().getName();
    Set<GroupSetting> settings = settings(call);
    return agent
        .group(name)
        .thenCompose(
            found -> {
              if (found.isEmpty()) {
                return missing(caller, call, settings);
              }
              GroupView known = found.get();
              GroupSpec before = known.version().spec();
              return requests
                  .spec(call.getGroup(), Optional.of(before), settings)
                  .thenApply(given -> Requests.steerable(before.taking(settings, given)))
                  .thenCompose(
                      wanted -> {
                        Edit.Update edit =
                            new Edit.Update(
                                wanted,
                                settings,
                                call.getLifetimeFromNow()
                                    && settings.contains(GroupSetting.LIFETIME));
                        Updated compared =
                            new Updated(
                                known, text.differences(before, edit.atAge(age(known)).wanted()));
                        if (call.getCompareOnly() || compared.differences.isEmpty()) {
                          return CompletableFuture.completedFuture(compared);
                        }
                        Request change =
                            new Request.Change(
                                name,
                                edit,
                                call.getGroup().getDryRun(),
                                Requests.scenario(call.getGroup()),
                                caller.authorOf(name));
                        return operations
                            .submit(caller, change, Reply.Done.class)
                            .thenApply(done -> new Updated(done.group(), compared.differences));
                      });
            });
  }

  /**
   * A mistake in what is wanted comes first, so that a client can check a group before it exists.
   */
  private CompletableFuture<Updated> missing(
      Caller caller, UpdateGroupRequest call, Set<GroupSetting> settings) {
    CompletableFuture<?> checked =
        call.getCompareOnly() && settings.contains(GroupSetting.MEMBERS)
            ? requests.create(caller, call.getGroup())
            : CompletableFuture.completedFuture(call);
    return checked.thenApply(
        valid -> {
          throw Denial.of(groups.refusal(new Refusal.NotFound(call.getGroup().getName())));
        });
  }

  /** Good enough to show. The member that leads the change finds the true age. */
  private static Duration age(GroupView group) {
    Duration age = Duration.between(group.born(), Instant.now()).truncatedTo(ChronoUnit.SECONDS);
    return age.isNegative() ? Duration.ZERO : age;
  }

  private static Set<GroupSetting> settings(UpdateGroupRequest call) {
    List<String> words = call.getSettingsList();
    Set<GroupSetting> settings = EnumSet.allOf(GroupSetting.class);
    List<String> known = settings.stream().map(GroupText::word).toList();
    Requests.require(
        known.containsAll(words), "the settings of a group are " + String.join(", ", known));
    // A client that does not know of schedules and files must not clear them by asking for all.
    settings.removeIf(
        setting ->
            words.isEmpty()
                ? (setting == GroupSetting.SCHEDULE && !call.getGroup().hasSchedule())
                    || (setting == GroupSetting.FILE && call.getGroup().getFile().isEmpty())
                : !words.contains(GroupText.word(setting)));
    return settings;
  }
}
