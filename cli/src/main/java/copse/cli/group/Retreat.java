package copse.cli.group;

import copse.core.value.Limits;
import copse.core.value.Selector;
import copse.proto.admin.v1.Allowance;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.UpdateGroupRequest;
import java.util.List;

/**
 * How much a group gives up for a moment, so that the groups that wait for each other can change.
 */
enum Retreat {
  /** It is as it was. This undoes the others. */
  NONE,
  /** It keeps the traffic and the rates that it has both before and after its change. */
  PARTLY,
  /** It claims no packet, and next to no bandwidth. */
  WHOLLY;

  private static final long LEAST_BPS = Limits.LEAST_BANDWIDTH.bitsPerSecond();

  UpdateGroupRequest update(ApplyStep step) {
    Group present = step.present();
    CreateGroupRequest wanted = step.wanted();
    Selector traffic =
        switch (this) {
          case NONE -> step.presentTraffic();
          case PARTLY -> step.presentTraffic().sharedWith(step.wantedTraffic());
          case WHOLLY -> Selector.NOTHING;
        };
    CreateGroupRequest.Builder group =
        SettingOptions.requestFor(traffic)
            .setName(step.name())
            .setVia(wanted.getVia())
            .setBandwidthBps(rate(step, present.getBandwidthBps(), wanted.getBandwidthBps()))
            .setPolice(present.getPolice() && keeps(wanted.getPolice()))
            .setExclusive(present.getExclusive() && keeps(wanted.getExclusive()));
    for (GroupMember member : present.getMembersList()) {
      String router = member.getRouter().getAddress();
      group.addMembersBuilder().setRouter(router).addAllPrefixes(member.getPrefixesList());
      if (present.hasDefaultRates()) {
        long send = rate(step, member.getRates().getSendBps(), step.wantedRate(member));
        group
            .getSendBuilder()
            .setDefaultBps(present.getDefaultRates().getSendBps())
            .addEntriesBuilder()
            .setRouter(router)
            .setBps(send);
      }
      if (GroupRates.isHose(present)) {
        group
            .getReceiveBuilder()
            .setDefaultBps(receive(present.getDefaultRates()))
            .addEntriesBuilder()
            .setRouter(router)
            .setBps(receive(member.getRates()));
      }
    }
    return UpdateGroupRequest.newBuilder()
        .setGroup(group)
        .addAllSettings(List.of("members", "matches", "multicast", "twin", "police", "exclusive"))
        .build();
  }

  private boolean keeps(boolean wanted) {
    return this == NONE || (this == PARTLY && wanted);
  }

  /** A sender stays one. One bandwidth and rates for each member cannot be compared. */
  private long rate(ApplyStep step, long present, long wanted) {
    boolean comparable = step.wanted().hasSend() == step.present().hasDefaultRates();
    return switch (this) {
      case NONE -> present;
      case PARTLY -> comparable ? Math.min(present, Math.max(wanted, LEAST_BPS)) : present;
      case WHOLLY -> Math.min(present, LEAST_BPS);
    };
  }

  private static long receive(Allowance rates) {
    return rates.hasReceiveBps() ? rates.getReceiveBps() : ChangeCommand.NO_LIMIT;
  }
}
