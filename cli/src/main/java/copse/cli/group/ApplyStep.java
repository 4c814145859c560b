package copse.cli.group;

import copse.cli.client.Refused;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.core.value.Match;
import copse.core.value.MatchList;
import copse.core.value.Selector;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.MemberRates;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.admin.v1.UpdateGroupResponse.Difference;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * What {@code apply} has to do to one group.
 *
 * @param wanted the group as the file has it, with the router to ask; for a delete, only the name
 * @param present the group as it stands, or the default instance
 * @param bar why the step cannot even be tried
 */
record ApplyStep(
    Action action,
    CreateGroupRequest wanted,
    Group present,
    List<Difference> differences,
    Optional<Refused> bar) {
  /** In the order in which they are done, so that what is released is free for the rest. */
  enum Action {
    DELETE,
    CHANGE,
    CREATE,
    KEEP,
    /** A booking that has ended, and is not made again. */
    OVER;

    String word() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  ApplyStep(Action action, CreateGroupRequest wanted, Group present) {
    this(action, wanted, present, List.of(), Optional.empty());
  }

  ApplyStep barredBy(Refused why) {
    return new ApplyStep(action, wanted, present, differences, Optional.of(why));
  }

  /** Sets all that a file can say of a group. It changes hands only if the request names a file. */
  static UpdateGroupRequest update(CreateGroupRequest wanted) {
    UpdateGroupRequest.Builder update =
        UpdateGroupRequest.newBuilder()
            .setGroup(wanted)
            .addSettings("members")
            .addAllSettings(new TreeSet<>(SetCommand.SETTINGS.values()));
    return (wanted.getFile().isEmpty() ? update : update.addSettings("file")).build();
  }

  String name() {
    return wanted.getName();
  }

  boolean isDue() {
    return action.compareTo(Action.KEEP) < 0 && bar.isEmpty();
  }

  /** Whether it is a change that gives any member more than it has. */
  boolean grows() {
    if (action != Action.CHANGE) {
      return false;
    }
    return wanted.getMembersCount() > present.getMembersCount()
        || wanted.hasSend() != present.hasDefaultRates()
        || wanted.getBandwidthBps() > present.getBandwidthBps()
        || present.getMembersList().stream()
            .anyMatch(member -> wantedRate(member) > member.getRates().getSendBps());
  }

  long wantedRate(GroupMember member) {
    return wanted.getSend().getEntriesList().stream()
        .filter(entry -> MemberList.means(entry.getRouter(), member.getRouter()))
        .map(MemberRates.Entry::getBps)
        .findAny()
        .orElse(wanted.getSend().getDefaultBps());
  }

  Selector presentTraffic() {
    return SettingOptions.selector(
        present.getMatchesList().stream().map(Match::parse).toList(),
        present.getMulticastList(),
        present.getTwinMulticastList());
  }

  Selector wantedTraffic() {
    return SettingOptions.selector(
        MatchList.parse(wanted.getMatchesList()),
        wanted.getMulticastList(),
        wanted.getTwinMulticastList());
  }

  /** Whether this group seems to want packets that the other gives up. */
  boolean inheritsFrom(ApplyStep other) {
    long sharedMembers =
        other.present.getMembersList().stream()
            .filter(member -> MemberList.has(wanted, member.getRouter()))
            .count();
    if (action == Action.DELETE || sharedMembers < (wanted.getMulticastCount() > 0 ? 1 : 2)) {
      return false;
    }
    Selector ours = wantedTraffic();
    return ours.contendsWith(other.presentTraffic())
        && (other.action == Action.DELETE || !ours.contendsWith(other.wantedTraffic()));
  }

  Stream<String> lines() {
    return Stream.concat(
            Stream.of(action.word() + " " + name()),
            differences.stream()
                .map(
                    each ->
                        "  %s: %s -> %s"
                            .formatted(each.getSetting(), each.getBefore(), each.getAfter())))
        .map(Text::printable);
  }

  Json json() {
    return new Json()
        .put("name", name())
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
                .toList());
  }
}
