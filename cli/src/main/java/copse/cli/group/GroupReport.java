package copse.cli.group;

import copse.cli.client.ApiValues;
import copse.cli.output.FiguresTable;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.structure.Figures;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Stretch;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.ProvenLimits;
import copse.proto.admin.v1.StructureLink;
import java.util.Optional;
import java.util.OptionalDouble;

/** A group as text for people. */
final class GroupReport {
  private GroupReport() {}

  static String of(Group group) {
    String report = heading(group) + "\n" + members(group);
    if (!group.hasStructure()) {
      return report;
    }
    return report
        + "\n"
        + links(group.getStructure())
        + "\n"
        + FiguresTable.of(figures(group.getStructure()), new Stretch(group.getAlpha()).toString())
        + caveat(group).map(text -> "\n" + text + "\n").orElse("");
  }

  private static TextTable heading(Group group) {
    TextTable table = new TextTable().row("Group", group.getName()).row("State", state(group));
    if (group.hasTrouble()) {
      table.row("Trouble", group.getTrouble().getMessage());
    }
    table.row("Bandwidth", new Bandwidth(group.getBandwidthBps())).row("Settings", settings(group));
    if (group.hasStructure()) {
      table.row("Median", group.getStructure().getMedian().getName());
      table.row("Messages", group.getStructure().getMessages());
    }
    if (group.getState() != GroupState.GROUP_STATE_PLANNED) {
      String created = ApiValues.when(ApiValues.instant(group.getCreateTime()));
      table.row("Created", created + " on " + group.getCreator().getName());
    }
    ApiValues.optional(group.getExpireTime())
        .ifPresent(end -> table.row("Ends", ApiValues.when(end)));
    return table;
  }

  private static String state(Group group) {
    long served = group.getMembersList().stream().filter(member -> !member.hasAbsence()).count();
    return ApiValues.word(group.getState())
        + switch (group.getState()) {
          case GROUP_STATE_PLANNED -> " (a dry run: nothing was changed)";
          case GROUP_STATE_REPAIRING -> " (traffic takes ordinary routes meanwhile)";
          case GROUP_STATE_GONE -> " (from this router)";
          case GROUP_STATE_DEGRADED ->
              group.hasStructure() && served < group.getMembersCount()
                  ? " (" + served + " of " + group.getMembersCount() + " members are served)"
                  : " (traffic takes ordinary routes)";
          default -> "";
        };
  }

  private static String settings(Group group) {
    return ApiValues.lowerWord(group.getAlgorithm())
        + ", alpha "
        + new Stretch(group.getAlpha())
        + (group.hasPairStretch() ? ", pair stretch " + new Stretch(group.getPairStretch()) : "")
        + (group.getExclusive() ? ", exclusive" : "")
        + (group.getAllowDetour() ? ", detours allowed" : "");
  }

  private static TextTable members(Group group) {
    boolean absences = group.getMembersList().stream().anyMatch(GroupMember::hasAbsence);
    TextTable table =
        new TextTable("MEMBER", "ADDRESS", "PREFIXES", absences ? "NOT SERVED BECAUSE" : "");
    for (GroupMember member : group.getMembersList()) {
      table.row(
          member.getRouter().getName(),
          member.getRouter().getAddress(),
          String.join(" ", member.getPrefixesList()),
          member.getAbsence().getMessage());
    }
    return table;
  }

  private static TextTable links(GroupStructure structure) {
    TextTable table = new TextTable("LINK", "COST").alignRight(1);
    for (StructureLink link : structure.getLinksList()) {
      table.row(link.getA().getName() + " - " + link.getB().getName(), link.getCost());
    }
    return table;
  }

  private static Figures figures(GroupStructure structure) {
    return new Figures(
        new Distance(structure.getCost()),
        new Distance(structure.getDiameter()),
        structure.getMeanDistance(),
        new Distance(structure.getNetworkDiameter()),
        structure.getNetworkMeanDistance(),
        structure.getStretch(),
        structure.hasLimits() ? Optional.of(bounds(structure.getLimits())) : Optional.empty());
  }

  private static Figures.Bounds bounds(ProvenLimits limits) {
    return new Figures.Bounds(
        limits.getDiameter(),
        limits.getMeanDistance(),
        limits.hasCostRatio() ? OptionalDouble.of(limits.getCostRatio()) : OptionalDouble.empty());
  }

  /** Why some proven limit, or all, is missing. */
  static Optional<String> caveat(Group group) {
    GroupStructure structure = group.getStructure();
    if (!structure.hasLimits()) {
      return Optional.of(
          "The proven bounds do not apply: "
              + (structure.getSymmetric()
                  ? "a detour round an unusable link breaks alpha"
                  : "link costs differ by direction")
              + ". The real stretch is "
              + Text.number(structure.getStretch())
              + ".");
    } else if (structure.getLimits().hasCostRatio()) {
      return Optional.empty();
    } else if (structure.getDetoured()) {
      return Optional.of("The cost has no proven limit: an unusable link was routed around.");
    }
    return Optional.of(
        "The cost has no proven limit "
            + (group.hasPairStretch() ? "with a pair stretch." : "at alpha 1."));
  }
}
