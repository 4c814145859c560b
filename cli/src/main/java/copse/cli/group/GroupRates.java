package copse.cli.group;

import copse.core.value.Bandwidth;
import copse.core.value.Duplex;
import copse.core.value.RateTable;
import copse.proto.admin.v1.Allowance;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.StructureLink;

/** A group's rates, as every form of output needs them. */
final class GroupRates {
  private GroupRates() {}

  /** As the link's first end sees them. */
  static Duplex of(Group group, StructureLink link) {
    return group.hasDefaultRates()
        ? new Duplex(new Bandwidth(link.getAToBBps()), new Bandwidth(link.getBToABps()))
        : Duplex.both(new Bandwidth(group.getBandwidthBps()));
  }

  static String send(Allowance rates) {
    return new Bandwidth(rates.getSendBps()).toString();
  }

  static String receive(Allowance rates) {
    return RateTable.describe(
        rates.hasReceiveBps() ? new Bandwidth(rates.getReceiveBps()) : RateTable.UNLIMITED);
  }

  static boolean isHose(Group group) {
    return group.getDefaultRates().hasReceiveBps()
        || group.getMembersList().stream().anyMatch(member -> member.getRates().hasReceiveBps());
  }

  static String brief(Group group) {
    long sent =
        group.getMembersList().stream().mapToLong(member -> member.getRates().getSendBps()).sum();
    return brief(group.getBandwidthBps(), sent);
  }

  static String brief(GroupSummary group) {
    return brief(group.getBandwidthBps(), group.getTotalSendBps());
  }

  private static String brief(long bandwidth, long sent) {
    return bandwidth > 0
        ? new Bandwidth(bandwidth).toString()
        : new Bandwidth(sent) + " sent in all";
  }
}
