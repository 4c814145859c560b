package copse.agent.admin;

import com.google.common.collect.Sets;
import copse.core.group.GroupView;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.GroupEvent.Kind;
import copse.proto.admin.v1.UpdateGroupResponse;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Writes what has happened to a group as events, without their ids and times. */
public final class EventMessages {
  private static final Goal USUAL =
      new Goal(Algorithm.LEAN, Optional.empty(), Optional.empty(), false);

  private final GroupText text;
  private final GroupMessages groups;
  private final NodeMessages nodes;

  public EventMessages(GroupText text) {
    this.text = text;
    groups = new GroupMessages(text.names());
    nodes = new NodeMessages(text.names());
  }

  public GroupEvent.Builder event(Kind kind, GroupView group) {
    return about(kind, group.version().id())
        .setState(GroupMessages.state(group.state()))
        .setAtRisk(group.isAtRisk())
        .setBypassed(group.bypassed());
  }

  /** It gives the members, and the settings that a plain group of them would not have. */
  public GroupEvent.Builder created(GroupView group, Set<Link> links) {
    GroupSpec spec = group.version().spec();
    GroupSpec plain =
        new GroupSpec(spec.members(), new Bandwidth(1_000_000), USUAL, false, Optional.empty());
    GroupEvent.Builder event = event(Kind.KIND_CREATED, group).setBy(spec.origin().changedBy());
    for (GroupSetting setting : GroupSetting.values()) {
      if (setting == GroupSetting.MEMBERS || !setting.in(spec).equals(setting.in(plain))) {
        event
            .addChangesBuilder()
            .setSetting(GroupText.word(setting))
            .setAfter(text.of(setting, spec));
      }
    }
    return event.addAllAddedLinks(links(links));
  }

  public GroupEvent.Builder changed(GroupSpec before, GroupView group) {
    GroupSpec spec = group.version().spec();
    GroupEvent.Builder event = event(Kind.KIND_CHANGED, group).setBy(spec.origin().changedBy());
    for (UpdateGroupResponse.Difference each : text.differences(before, spec)) {
      event
          .addChangesBuilder()
          .setSetting(each.getSetting())
          .setBefore(each.getBefore())
          .setAfter(each.getAfter());
    }
    return event;
  }

  public GroupEvent.Builder moved(
      GroupView group, Set<Link> from, Set<Link> to, Optional<Refusal> cause) {
    return because(cause, event(Kind.KIND_MOVED, group))
        .addAllRemovedLinks(links(Sets.difference(from, to)))
        .addAllAddedLinks(links(Sets.difference(to, from)));
  }

  public GroupEvent.Builder failedOver(GroupView group, Link link, Set<Link> active) {
    return event(Kind.KIND_FAILED_OVER, group)
        .setRouter(nodes.router(link.a()))
        .setNeighbour(nodes.router(link.b()))
        .addAllRemovedLinks(links(Sets.intersection(Set.of(link), active)));
  }

  public GroupEvent.Builder state(GroupView group) {
    return because(
        group.problem().filter(any -> group.isTroubled()), event(Kind.KIND_STATE, group));
  }

  public GroupEvent.Builder spell(
      Kind kind, GroupId group, NodeId router, Optional<NodeId> neighbour) {
    GroupEvent.Builder event = about(kind, group).setRouter(nodes.router(router));
    neighbour.map(nodes::router).ifPresent(event::setNeighbour);
    return event;
  }

  private static GroupEvent.Builder about(Kind kind, GroupId group) {
    return GroupEvent.newBuilder().setKind(kind).setGroup(group.name()).setGroupId(group.tag());
  }

  private GroupEvent.Builder because(Optional<Refusal> cause, GroupEvent.Builder event) {
    cause.map(groups::refusal).ifPresent(event::setCause);
    return event;
  }

  private List<GroupEvent.Link> links(Set<Link> links) {
    return links.stream()
        .sorted()
        .map(
            link ->
                GroupEvent.Link.newBuilder()
                    .setA(nodes.router(link.a()))
                    .setB(nodes.router(link.b()))
                    .build())
        .toList();
  }
}
