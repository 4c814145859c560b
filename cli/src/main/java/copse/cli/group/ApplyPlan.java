package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.ApiValues;
import copse.cli.client.Refused;
import copse.cli.group.ApplyStep.Action;
import copse.cli.group.GroupFile.Wanted;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.Schedule;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.admin.v1.UpdateGroupResponse;
import copse.proto.admin.v1.UpdateGroupResponse.Difference;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How the whole network differs from a file. Making it changes nothing, and what an agent finds
 * invalid is a mistake in the file.
 */
final class ApplyPlan {
  private static final Set<String> MISTAKES = Set.of("unknown_router", "ambiguous_router");

  private final AgentClient client;
  private final GroupFile file;
  private final Router router;
  private final ListGroupsResponse network;

  /** By name, since groups that share no router may share one: each as a step toward the file. */
  private final Map<String, List<ApplyStep>> namesakes = new HashMap<>();

  private final Ownership ownership;

  ApplyPlan(GroupFile file, Path path, AgentClient client) {
    this.client = client;
    this.file = file;
    router = client.currentNode("this apply").getRouter();
    network = client.groups(ListGroupsRequest.newBuilder().setAll(true).build());
    Map<String, List<GroupSummary>> listed =
        network.getGroupsList().stream().collect(Collectors.groupingBy(GroupSummary::getName));
    for (Wanted wanted : file.groups()) {
      namesakes.put(
          wanted.name(),
          listed.getOrDefault(wanted.name(), List.of()).stream()
              .map(group -> compare(wanted, group.getVia()))
              .filter(step -> step.action() != Action.CREATE)
              .toList());
    }
    List<Group> standing =
        namesakes.values().stream()
            .flatMap(List::stream)
            .filter(ApplyPlan::sharesMember)
            .map(ApplyStep::present)
            .toList();
    ownership = new Ownership(file.name(), path, Ownership.machine(), router, standing);
  }

  List<Router> silent() {
    return network.getUnansweredList();
  }

  /**
   * In the order in which to take them. A growth waits for the shrinks, lest it displace anyone.
   */
  List<ApplyStep> steps(boolean prune, boolean adopt) {
    return Stream.concat(
            file.groups().stream()
                .sorted(Comparator.comparingInt(Wanted::priority))
                .map(wanted -> step(wanted, adopt)),
            prune ? pruned() : Stream.empty())
        .sorted(Comparator.comparing(ApplyStep::action).thenComparing(ApplyStep::grows))
        .toList();
  }

  /** The groups that are not pruned, though they may come from this file under another path. */
  List<String> spared(List<ApplyStep> steps) {
    Set<String> pruned = steps.stream().map(ApplyStep::name).collect(Collectors.toSet());
    return unlisted()
        .filter(group -> !pruned.contains(group.getName()) && ownership.resembles(group.getFile()))
        .map(GroupSummary::getName)
        .toList();
  }

  private Stream<GroupSummary> unlisted() {
    return network.getGroupsList().stream()
        .filter(group -> group.getApplied() && !namesakes.containsKey(group.getName()));
  }

  private Stream<ApplyStep> pruned() {
    return unlisted()
        .filter(group -> group.getFile().isEmpty() || ownership.isOwn(group.getFile()))
        .flatMap(
            listed ->
                client.group(listed).filter(ownership::owns).stream()
                    .map(
                        group ->
                            new ApplyStep(
                                Action.DELETE,
                                CreateGroupRequest.newBuilder()
                                    .setName(listed.getName())
                                    .setVia(listed.getVia())
                                    .build(),
                                group)));
  }

  private ApplyStep step(Wanted wanted, boolean adopt) {
    List<ApplyStep> standing = namesakes.getOrDefault(wanted.name(), List.of());
    Optional<ApplyStep> same =
        Stream.<Predicate<ApplyStep>>of(
                ApplyPlan::sharesMember,
                step -> ownership.owns(step.present()),
                step -> step.bar().isPresent())
            .flatMap(test -> standing.stream().filter(test))
            .findFirst();
    if (same.isPresent()) {
      return claimed(same.get(), adopt);
    }
    Schedule schedule = wanted.request().getSchedule();
    if (!schedule.hasEvery()
        && ApiValues.optional(schedule.getUntil()).filter(Instant.now()::isAfter).isPresent()) {
      return new ApplyStep(Action.OVER, wanted.request(), Group.getDefaultInstance());
    }
    // This router may carry the namesake, and would then refuse the name.
    ApplyStep step =
        compare(
            wanted,
            standing.isEmpty() ? router.getAddress() : wanted.request().getMembers(0).getRouter());
    if (step.action() != Action.CREATE && sharesMember(step)) {
      return claimed(step, adopt);
    }
    ApplyStep create =
        new ApplyStep(
            Action.CREATE,
            step.wanted().toBuilder().setFile(ownership.mark()).build(),
            Group.getDefaultInstance());
    List<Router> unsure =
        silent().stream().filter(each -> MemberList.has(wanted.request(), each)).toList();
    return unsure.isEmpty()
        ? step.bar().map(create::barredBy).orElse(create)
        : create.barredBy(
            new Refused(
                "unanswered",
                "no answer from "
                    + String.join(", ", ApiValues.names(unsure))
                    + ", where the group may exist already"));
  }

  /** A file with a name takes over the groups that it lists, but not those of another name. */
  private ApplyStep claimed(ApplyStep step, boolean adopt) {
    String owner = step.present().getFile();
    ApplyStep claimed = step;
    if (step.bar().isEmpty() && file.name().filter(name -> !name.equals(owner)).isPresent()) {
      List<Difference> differences = new ArrayList<>(step.differences());
      differences.add(
          Difference.newBuilder()
              .setSetting("file")
              .setBefore(owner.isEmpty() ? "none" : owner)
              .setAfter(ownership.mark())
              .build());
      claimed =
          new ApplyStep(
              Action.CHANGE,
              step.wanted().toBuilder().setFile(ownership.mark()).build(),
              step.present(),
              differences,
              step.bar());
    }
    return claimed.isDue() && Ownership.isName(owner) && !ownership.isOwn(owner) && !adopt
        ? claimed.barredBy(
            new Refused(
                "other_file",
                "it belongs to the file named '"
                    + owner
                    + "'; change it there, or take it over with --adopt"))
        : claimed;
  }

  private static boolean sharesMember(ApplyStep step) {
    return step.present().getMembersList().stream()
        .anyMatch(member -> MemberList.has(step.wanted(), member.getRouter()));
  }

  /** Asks one router how its group of that name differs. */
  private ApplyStep compare(Wanted wanted, String via) {
    CreateGroupRequest request = wanted.request().toBuilder().setVia(via).build();
    UpdateGroupRequest question =
        ApplyStep.update(request).toBuilder().setCompareOnly(true).build();
    try {
      UpdateGroupResponse answer = client.call(agent -> agent.updateGroup(question));
      return new ApplyStep(
          answer.getDifferencesCount() == 0 ? Action.KEEP : Action.CHANGE,
          request,
          answer.getGroup(),
          answer.getDifferencesList(),
          Optional.empty());
    } catch (Refused refused) {
      if (MISTAKES.contains(refused.reason())) {
        throw wanted.mistake(String.valueOf(refused.getMessage()));
      }
      return refused.isNotFound()
          ? new ApplyStep(Action.CREATE, request, Group.getDefaultInstance())
          : new ApplyStep(Action.CHANGE, request, Group.getDefaultInstance()).barredBy(refused);
    } catch (IllegalArgumentException invalid) {
      throw wanted.mistake(String.valueOf(invalid.getMessage()));
    }
  }
}
