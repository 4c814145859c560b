package copse.cli.group;

import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.cli.output.PairTable;
import copse.cli.output.ReservationsJson;
import copse.core.value.Delay;
import copse.core.value.Priority;
import copse.proto.admin.v1.Allowance;
import copse.proto.admin.v1.Deliver;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ProvenLimits;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.SharedFate;
import copse.proto.admin.v1.StructureLink;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Groups as JSON. Routers are given by name, and a key is null rather than missing. */
public final class GroupJson {
  private GroupJson() {}

  public static Json of(Group group) {
    return of(group, GroupUsage.NONE);
  }

  /** With the delays that were measured. */
  static Json of(Group group, GroupUsage usage) {
    Map<String, List<String>> prefixes = new LinkedHashMap<>();
    Map<String, Json> absent = new LinkedHashMap<>();
    Map<String, Json> rates = new LinkedHashMap<>();
    for (GroupMember member : group.getMembersList()) {
      rates.put(name(member), rates(member.getRates()));
      prefixes.put(member.getRouter().getName(), member.getPrefixesList());
      refusal(member.getAbsence()).ifPresent(why -> absent.put(member.getRouter().getName(), why));
    }
    Json json =
        new Json()
            .put("name", group.getName())
            .put("state", ApiValues.word(group.getState()))
            .put("role", ApiValues.lowerWord(group.getRole()))
            .put("members", group.getMembersList().stream().map(GroupJson::name).toList())
            .put("prefixes", prefixes)
            .put("absent", absent)
            .put("trouble", refusal(group.getTrouble()))
            .put("bypassed", group.getBypassed())
            .put("bandwidth_bps", group.getBandwidthBps())
            .put("rates", onlyIf(group.hasDefaultRates(), rates))
            .put("default_rates", onlyIf(group.hasDefaultRates(), rates(group.getDefaultRates())))
            .put("police", group.getPolice())
            .put("multicast", group.getMulticastList())
            .put("twin_multicast", group.getTwinMulticastList())
            .put("deliver", group.getDeliver() == Deliver.DELIVER_ALWAYS ? "always" : "listeners")
            .put("match", group.getMatchesList())
            .put("algorithm", ApiValues.lowerWord(group.getAlgorithm()))
            .put("max_delay_ms", onlyIf(group.hasMaxDelayMs(), group.getMaxDelayMs()))
            .put("avoid", group.getAvoidList())
            .put("alpha", onlyIf(GroupReport.hasAlpha(group), group.getAlpha()))
            .put("pair_stretch", onlyIf(group.hasPairStretch(), group.getPairStretch()))
            .put("allow_detour", group.getAllowDetour())
            .put("exclusive", group.getExclusive())
            .put("protect", group.getProtect())
            .put("protect_routers", group.getProtectRouters())
            .put("priority", group.hasPriority() ? group.getPriority() : Priority.DEFAULT.level())
            .put("creator", group.getCreator().getName())
            .put("created", ApiValues.instant(group.getCreateTime()))
            .put("expires", ApiValues.optional(group.getExpireTime()))
            .put("epoch", group.getEpoch())
            .put("at_risk", group.getAtRisk())
            .put("owner", ApiValues.optional(group.getOwner()))
            .put("changed_by", ApiValues.optional(group.getChangedBy()))
            .put("file", ApiValues.optional(group.getFile()));
    return withStructure(Timetable.of(group).addTo(json), group)
        .put("delays", usage.delays(group).rows().stream().map(GroupJson::delays).toList());
  }

  private static Json delays(PairTable.Row pair) {
    return new Json()
        .put("from", pair.from())
        .put("to", pair.to())
        .put("promised_ms", pair.promised().first().map(Delay::millis))
        .put("measured_ms", pair.measured().first().map(Delay::millis))
        .put("twin_promised_ms", pair.promised().twin().map(Delay::millis))
        .put("twin_measured_ms", pair.measured().twin().map(Delay::millis))
        .put("difference_ms", pair.difference().map(Delay::millis));
  }

  private static Json withStructure(Json json, Group group) {
    GroupStructure structure = group.getStructure();
    boolean built = group.hasStructure();

    return json.put("median", onlyIf(built, structure.getMedian().getName()))
        .put("links", ends(structure.getLinksList()))
        .put("twin", ends(structure.getTwinList()))
        .put("shared", structure.getSharedList().stream().map(GroupJson::shared).toList())
        .put("standby", ends(structure.getStandbyList()))
        .put("unprotected_links", ends(structure.getUnprotectedLinksList()))
        .put(
            "unprotected_routers",
            structure.getUnprotectedRoutersList().stream().map(Router::getName).toList())
        .put("unprotected_risks", structure.getUnprotectedRisksList())
        .put(
            "standby_overrun_ms",
            onlyIf(structure.hasStandbyOverrunMs(), structure.getStandbyOverrunMs()))
        .put("failed_links", ends(structure.getFailedLinksList()))
        .put("displaced", structure.getDisplacedList())
        .put("messages", structure.getMessages())
        .put(
            "reservations",
            Stream.of(structure.getLinksList(), structure.getTwinList(), structure.getStandbyList())
                .flatMap(List::stream)
                .distinct()
                .flatMap(
                    link ->
                        ReservationsJson.of(
                            link.getA().getName(),
                            link.getB().getName(),
                            GroupRates.of(group, link)))
                .toList())
        .put("cost", onlyIf(built, structure.getCost()))
        .put("diameter", onlyIf(built, structure.getDiameter()))
        .put("mean_distance", onlyIf(built, structure.getMeanDistance()))
        .put("network_diameter", onlyIf(built, structure.getNetworkDiameter()))
        .put("network_mean_distance", onlyIf(built, structure.getNetworkMeanDistance()))
        .put("stretch", onlyIf(built, structure.getStretch()))
        .put("detoured", structure.getDetoured())
        .put("bounds", onlyIf(structure.hasLimits(), bounds(structure.getLimits())))
        .put("bounds_note", built ? GroupReport.caveat(group) : Optional.empty());
  }

  public static Json of(GroupSummary group) {
    Json json =
        new Json()
            .put("name", group.getName())
            .put("state", ApiValues.word(group.getState()))
            .put("role", ApiValues.lowerWord(group.getRole()))
            .put("members", group.getMembersList())
            .put("problem", refusal(group.getProblem()))
            .put("bypassed", group.getBypassed())
            .put("bandwidth_bps", group.getBandwidthBps())
            .put("total_send_bps", onlyIf(group.getTotalSendBps() > 0, group.getTotalSendBps()))
            .put("max_delay_ms", onlyIf(group.hasMaxDelayMs(), group.getMaxDelayMs()))
            .put("avoid", group.getAvoidList())
            .put("twin_multicast", group.getTwinMulticastList())
            .put("expires", ApiValues.optional(group.getExpireTime()))
            .put("epoch", group.getEpoch())
            .put("median", ApiValues.optional(group.getMedian()))
            .put("link_count", group.getLinkCount())
            .put("cost", onlyIf(group.getLinkCount() > 0, group.getCost()))
            .put("at_risk", group.getAtRisk())
            .put("owner", ApiValues.optional(group.getOwner()))
            .put("changed_by", ApiValues.optional(group.getChangedBy()))
            .put("file", ApiValues.optional(group.getFile()));
    return Timetable.of(group).addTo(json);
  }

  private static List<List<String>> ends(List<StructureLink> links) {
    return links.stream()
        .map(link -> List.of(link.getA().getName(), link.getB().getName()))
        .toList();
  }

  private static Json shared(SharedFate shared) {
    return new Json()
        .put("receiver", shared.getReceiver().getName())
        .put("links", ends(shared.getLinksList()))
        .put("risks", shared.getRisksList())
        .put("routers", ApiValues.names(shared.getRoutersList()));
  }

  private static Json rates(Allowance rates) {
    return new Json()
        .put("send_bps", rates.getSendBps())
        .put("receive_bps", onlyIf(rates.hasReceiveBps(), rates.getReceiveBps()));
  }

  private static Json bounds(ProvenLimits limits) {
    return new Json()
        .put("diameter", limits.getDiameter())
        .put("mean_distance", limits.getMeanDistance())
        .put("cost_ratio", onlyIf(limits.hasCostRatio(), limits.getCostRatio()));
  }

  private static Optional<Json> refusal(RefusalInfo why) {
    return ApiValues.optional(why.getReason())
        .map(reason -> new Json().put("reason", reason).put("message", why.getMessage()));
  }

  private static String name(GroupMember member) {
    return member.getRouter().getName();
  }

  private static <T> Optional<T> onlyIf(boolean present, T value) {
    return present ? Optional.of(value) : Optional.empty();
  }
}
