package copse.cli.group;

import copse.cli.client.ApiValues;
import copse.cli.output.FiguresTable;
import copse.cli.output.PairTable;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.structure.Figures;
import copse.core.value.Distance;
import copse.core.value.Stretch;
import copse.proto.admin.v1.Deliver;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.MeasureGroupResponse.Usage;
import copse.proto.admin.v1.ProvenLimits;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.SharedFate;
import copse.proto.admin.v1.StructureLink;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.Stream;

/** A group as text for people. */
final class GroupReport {
  private static final String BYPASSED = "unicast takes ordinary routes";

  private static final int AVOIDED_SHOWN = 3;

  private GroupReport() {}

  static String of(Group group) {
    return of(group, GroupUsage.NONE, List.of());
  }

  /** The hazards are those beside the group's trouble. */
  static String of(Group group, GroupUsage usage, List<String> hazards) {
    PairTable delays = usage.delays(group);
    String report =
        heading(group, hazards, delays) + "\n" + members(group, usage) + usage.notes(group);
    if (!group.hasStructure()) {
      return report;
    }
    return report
        + "\n"
        + links(group, "LINK", group.getStructure().getLinksList())
        + (group.getStructure().getTwinCount() == 0
            ? ""
            : "\n" + links(group, "TWIN LINK", group.getStructure().getTwinList()))
        + (group.getStructure().getStandbyCount() == 0
            ? ""
            : "\n" + links(group, "STANDBY LINK", group.getStructure().getStandbyList()))
        + delays.text()
        + "\n"
        + FiguresTable.of(figures(group.getStructure()), new Stretch(group.getAlpha()).toString())
        + caveat(group).map(text -> "\n" + text + "\n").orElse("");
  }

  private static TextTable heading(Group group, List<String> hazards, PairTable delays) {
    TextTable table = new TextTable().row("Group", group.getName()).row("State", state(group));
    if (group.hasTrouble()) {
      table.row("Trouble", group.getTrouble().getMessage());
    }
    hazards.forEach(hazard -> table.row("Hazard", hazard));
    Timetable.of(group).addTo(table);
    table.row("Bandwidth", GroupRates.brief(group));
    if (group.getMulticastCount() > 0) {
      table.row(
          "Multicast",
          String.join(" ", group.getMulticastList())
              + (group.getDeliver() == Deliver.DELIVER_ALWAYS ? ", delivered always" : ""));
    }
    twin(group, delays, table);
    if (group.getMatchesCount() > 0) {
      table.row("Match", String.join(" ", group.getMatchesList()));
    }
    table.row("Settings", settings(group));
    GroupStructure structure = group.getStructure();
    if (group.getAvoidCount() > 0) {
      table.row("Avoids", String.join(", ", group.getAvoidList()));
    }
    if (structure.hasStandbyOverrunMs()) {
      table.row(
          "Standby",
          "misses the delay budget by "
              + ApiValues.delay(structure.getStandbyOverrunMs())
              + " after the worst failure");
    }
    List<String> bare =
        Stream.of(
                structure.getUnprotectedLinksList().stream().map(GroupReport::ends),
                structure.getUnprotectedRoutersList().stream().map(Router::getName),
                structure.getUnprotectedRisksList().stream().map(risk -> "risk " + risk))
            .flatMap(Function.identity())
            .toList();
    if (!bare.isEmpty()) {
      table.row("Unprotected", String.join(", ", bare) + " (no usable way round)");
    }
    if (structure.getDisplacedCount() > 0) {
      table.row(
          group.getState() == GroupState.GROUP_STATE_PLANNED ? "Would displace" : "Displaced",
          String.join(", ", structure.getDisplacedList()));
    }
    if (group.hasStructure()) {
      table.row("Median", group.getStructure().getMedian().getName());
      table.row("Messages", group.getStructure().getMessages());
    }
    history(group, table);
    return table;
  }

  private static void history(Group group, TextTable table) {
    if (group.getState() != GroupState.GROUP_STATE_PLANNED) {
      String created = ApiValues.when(ApiValues.instant(group.getCreateTime()));
      table.row("Created", created + " on " + group.getCreator().getName());
    }
    ApiValues.optional(group.getExpireTime())
        .filter(end -> !group.hasSchedule())
        .ifPresent(end -> table.row("Ends", ApiValues.when(end)));
    ApiValues.optional(group.getOwner()).ifPresent(owner -> table.row("Owner", owner));
    ApiValues.optional(group.getChangedBy()).ifPresent(who -> table.row("Changed by", who));
    ApiValues.optional(group.getFile()).ifPresent(file -> table.row("File", file));
  }

  private static void twin(Group group, PairTable delays, TextTable table) {
    if (group.getTwinMulticastCount() == 0) {
      return;
    }
    GroupStructure structure = group.getStructure();
    String ranges = String.join(" ", group.getTwinMulticastList());
    if (structure.getTwinCount() == 0) {
      table.row("Twin", ranges + " (it has no tree at present)");
      return;
    }
    table.row("Twin", ranges);
    if (structure.getSharedCount() == 0) {
      table.row("Shared", PairTable.NOTHING_SHARED);
    }
    structure.getSharedList().forEach(shared -> table.row("Shared", shared(shared)));
    table.row("Buffer", delays.buffer().orElse("not known, since some links have no delay yet"));
  }

  private static String shared(SharedFate shared) {
    return PairTable.shared(
        shared.getReceiver().getName(),
        shared.getLinksList().stream().map(GroupReport::ends).toList(),
        shared.getRisksList(),
        ApiValues.names(shared.getRoutersList()));
  }

  private static String state(Group group) {
    return ApiValues.word(group.getState())
        + (group.getAtRisk() ? ", at risk" : "")
        + switch (group.getState()) {
          case GROUP_STATE_BOOKED -> " (it carries nothing until it starts)";
          case GROUP_STATE_PLANNED -> " (a dry run: nothing was changed)";
          case GROUP_STATE_REPAIRING -> " (traffic takes ordinary routes meanwhile)";
          case GROUP_STATE_GONE -> " (from this router)";
          case GROUP_STATE_DEGRADED -> " (" + degradation(group) + ")";
          default -> "";
        };
  }

  private static String degradation(Group group) {
    if (!group.hasStructure()) {
      return "traffic takes ordinary routes";
    }
    long served = group.getMembersList().stream().filter(member -> !member.hasAbsence()).count();
    if (served < group.getMembersCount()) {
      return served
          + " of "
          + group.getMembersCount()
          + " members are served"
          + (group.getBypassed() ? "; " + BYPASSED : "");
    }
    return group.getBypassed()
        ? BYPASSED + ", with no guarantee"
        : "some traffic is lost, or is not in its class";
  }

  /** What is wrong with a listed group, if anything. */
  static Optional<String> problem(GroupSummary group) {
    return ApiValues.optional(group.getProblem().getMessage())
        .map(cause -> group.getBypassed() ? BYPASSED + ": " + cause : cause)
        .map(cause -> group.getAtRisk() ? "at risk: " + cause : cause);
  }

  /** A listed group's budget, twin and what it avoids, for those of them that it has. */
  static List<String> constraints(GroupSummary group) {
    List<String> all = new ArrayList<>();
    if (group.hasMaxDelayMs()) {
      all.add("max delay " + ApiValues.delay(group.getMaxDelayMs()));
    }
    if (group.getTwinMulticastCount() > 0) {
      all.add("twin");
    }
    if (group.getAvoidCount() > 0) {
      all.add("avoids " + ApiValues.some(group.getAvoidList(), AVOIDED_SHOWN));
    }
    return all;
  }

  /** A budget or a twin takes the place of an alpha that nobody gave. */
  static boolean hasAlpha(Group group) {
    return group.getAlphaGiven() || constraint(group).isEmpty();
  }

  private static String settings(Group group) {
    return ApiValues.lowerWord(group.getAlgorithm())
        + (group.hasMaxDelayMs() ? ", max delay " + ApiValues.delay(group.getMaxDelayMs()) : "")
        + (hasAlpha(group) ? ", alpha " + new Stretch(group.getAlpha()) : "")
        + (group.hasPairStretch() ? ", pair stretch " + new Stretch(group.getPairStretch()) : "")
        + (group.getProtect() ? ", links protected" : "")
        + (group.getProtectRouters() ? ", routers protected" : "")
        + (group.hasPriority() ? ", priority " + group.getPriority() : "")
        + (group.getPolice() ? ", policed" : "")
        + (group.getExclusive() ? ", exclusive" : "")
        + (group.getAllowDetour() ? ", detours allowed" : "");
  }

  private static TextTable members(Group group, GroupUsage usage) {
    Map<String, Function<GroupMember, String>> columns = new LinkedHashMap<>();
    columns.put("MEMBER", member -> member.getRouter().getName());
    columns.put("ADDRESS", member -> member.getRouter().getAddress());
    columns.put("PREFIXES", member -> String.join(" ", member.getPrefixesList()));
    if (group.hasDefaultRates()) {
      columns.put("SEND", member -> GroupRates.send(member.getRates()));
    }
    if (group.hasDefaultRates() && !usage.isEmpty()) {
      columns.put("USE", member -> usage.rate(member, Usage::getRateBps));
      columns.put("EXCESS", member -> usage.rate(member, Usage::getExcessBps));
    }
    if (GroupRates.isHose(group)) {
      columns.put("RECEIVE", member -> GroupRates.receive(member.getRates()));
    }
    if (group.getMembersList().stream().anyMatch(GroupMember::hasAbsence)) {
      columns.put("NOT SERVED BECAUSE", member -> member.getAbsence().getMessage());
    }
    return TextTable.of(columns, group.getMembersList());
  }

  private static TextTable links(Group group, String title, List<StructureLink> links) {
    Map<String, Function<StructureLink, Object>> columns = new LinkedHashMap<>();
    columns.put(title, GroupReport::ends);
    columns.put("COST", StructureLink::getCost);
    if (links.stream().anyMatch(StructureLink::hasDelayMs)) {
      columns.put(
          "DELAY", link -> link.hasDelayMs() ? ApiValues.delay(link.getDelayMs()) : TextTable.NONE);
    }
    if (group.hasDefaultRates()) {
      columns.put("FORTH", link -> GroupRates.of(group, link).out());
      columns.put("BACK", link -> GroupRates.of(group, link).in());
    }
    return TextTable.of(columns, links).alignRight(1, 2, 3, 4);
  }

  private static String ends(StructureLink link) {
    return link.getA().getName() + " - " + link.getB().getName();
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
    if (structure.getFailedLinksCount() > 0) {
      return Optional.of(
          "The group is doing without "
              + String.join(
                  ", ", structure.getFailedLinksList().stream().map(GroupReport::ends).toList())
              + (structure.getTwinCount() > 0
                  ? ". One stream may be lost"
                  : ", on its standby links. "
                      + (hasAlpha(group) ? "Distances may exceed alpha" : "Delays may be longer"))
              + " until a new structure stands.");
    } else if (!hasAlpha(group)) {
      return Optional.of(
          "The proven bounds do not apply: with "
              + constraint(group).orElseThrow()
              + ", a group has no alpha unless it is given one.");
    } else if (!structure.hasLimits()) {
      return Optional.of(
          "The proven bounds do not apply: "
              + (structure.getSymmetric()
                  ? "a detour round an "
                      + (group.getAvoidCount() > 0 ? "avoided or " : "")
                      + "unusable link breaks alpha"
                  : "link costs differ by direction")
              + ". The real stretch is "
              + Text.number(structure.getStretch())
              + ".");
    } else if (structure.getLimits().hasCostRatio()) {
      return Optional.empty();
    } else if (constraint(group).isPresent()) {
      return constraint(group).map(cause -> "The cost has no proven limit with " + cause + ".");
    } else if (structure.getDetoured()) {
      return Optional.of("The cost has no proven limit: an unusable link was routed around.");
    } else if (GroupRates.isHose(group)) {
      return Optional.of("The cost has no proven limit: the links were chosen to reserve least.");
    }
    return Optional.of(
        "The cost has no proven limit "
            + (group.hasPairStretch() ? "with a pair stretch." : "at alpha 1."));
  }

  private static Optional<String> constraint(Group group) {
    return group.hasMaxDelayMs()
        ? Optional.of("a delay budget")
        : Optional.of("a twin").filter(any -> group.getTwinMulticastCount() > 0);
  }
}
