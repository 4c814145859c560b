package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.cli.output.PairTable;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.value.Bandwidth;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.MeasureGroupRequest;
import copse.proto.admin.v1.MeasureGroupResponse;
import copse.proto.admin.v1.MeasureGroupResponse.Loss;
import copse.proto.admin.v1.MeasureGroupResponse.Usage;
import copse.proto.admin.v1.PathDelay;
import copse.proto.admin.v1.Router;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the routers of a group measured of its traffic, if they were asked. */
public record GroupUsage(MeasureGroupResponse measured) {
  public static final GroupUsage NONE = new GroupUsage(MeasureGroupResponse.getDefaultInstance());

  static GroupUsage of(Group group, AgentClient client) {
    if (group.getState() == GroupState.GROUP_STATE_BOOKED) {
      return NONE;
    }
    MeasureGroupRequest request =
        MeasureGroupRequest.newBuilder()
            .setName(group.getName())
            .setVia(group.getVia().getAddress())
            .build();
    return new GroupUsage(client.call(agent -> agent.measureGroup(request)));
  }

  /** What is promised to each pair, beside what was measured. */
  PairTable delays(Group group) {
    Map<List<Router>, PairTable.Times> timed = new HashMap<>();
    measured
        .getDelaysList()
        .forEach(pair -> timed.put(List.of(pair.getFrom(), pair.getTo()), times(pair)));
    return new PairTable(
        group.getStructure().getDelaysList().stream()
            .map(
                pair ->
                    new PairTable.Row(
                        pair.getFrom().getName(),
                        pair.getTo().getName(),
                        times(pair),
                        timed.getOrDefault(
                            List.of(pair.getFrom(), pair.getTo()), PairTable.Times.UNKNOWN)))
            .toList(),
        group.getStructure().getTwinCount() > 0);
  }

  private static PairTable.Times times(PathDelay pair) {
    return new PairTable.Times(
        pair.hasDelayMs() ? Optional.of(ApiValues.delay(pair.getDelayMs())) : Optional.empty(),
        pair.hasTwinDelayMs()
            ? Optional.of(ApiValues.delay(pair.getTwinDelayMs()))
            : Optional.empty());
  }

  boolean isEmpty() {
    return measured.getUsageCount() == 0;
  }

  String rate(GroupMember member, ToLongFunction<Usage> which) {
    return measured.getUsageList().stream()
        .filter(usage -> usage.getRouter().getAddress().equals(member.getRouter().getAddress()))
        .map(usage -> new Bandwidth(which.applyAsLong(usage)).toString())
        .findAny()
        .orElse("-");
  }

  /** What an operator should know beyond the rates, as a paragraph each. */
  String notes(Group group) {
    return listeners(group)
        + losses()
        + Stream.of(dropped(), expired(group), oversize(), unmeasured())
            .flatMap(Optional::stream)
            .map(note -> "\n" + note + "\n")
            .collect(Collectors.joining());
  }

  private String listeners(Group group) {
    if (group.getMulticastCount() == 0 || isEmpty()) {
      return "";
    }
    Map<List<String>, List<String>> sites = new LinkedHashMap<>();
    for (Usage usage : measured.getUsageList()) {
      Stream.concat(
              Stream.of(List.of("all", "any")).filter(all -> usage.getListensToEverything()),
              usage.getListenersList().stream()
                  .map(each -> List.of(each.getAddress(), source(each).orElse("any"))))
          .forEach(
              channel ->
                  sites
                      .computeIfAbsent(channel, first -> new ArrayList<>())
                      .add(usage.getRouter().getName()));
    }
    TextTable table = new TextTable("MULTICAST", "SOURCE", "LISTENERS AT");
    sites.forEach(
        (channel, routers) ->
            table.row(channel.get(0), channel.get(1), String.join(", ", routers)));
    return sites.isEmpty() ? "\nNo host has joined the group's multicast.\n" : "\n" + table;
  }

  private static Optional<String> source(MeasureGroupResponse.Channel channel) {
    return ApiValues.optional(channel.getSource());
  }

  private Optional<String> oversize() {
    return Optional.of(places(Usage::getOversizePackets))
        .filter(places -> !places.isEmpty())
        .map(
            places ->
                "Multicast packets were lost because they exceeded an MTU and could not be fragmented: "
                    + places
                    + ".\nSend smaller ones, or IPv4 without the flag Don't Fragment.");
  }

  private String losses() {
    if (measured.getLossesCount() == 0) {
      return "";
    }
    TextTable table = new TextTable("LOST", "PACKETS").alignRight(1);
    for (Loss loss : measured.getLossesList()) {
      String router = loss.getRouter().getName();
      table.row(
          loss.hasNeighbour()
              ? "on the link from " + router + " to " + loss.getNeighbour().getName()
              : "in the firewall of " + router,
          loss.getPackets());
    }
    return "\n" + table;
  }

  private Optional<String> dropped() {
    return Optional.of(places(Usage::getDroppedPackets))
        .filter(places -> !places.isEmpty())
        .map(places -> "Queues dropped excess packets that found no room: " + places + ".");
  }

  private String places(ToLongFunction<Usage> packets) {
    return measured.getUsageList().stream()
        .filter(usage -> packets.applyAsLong(usage) > 0)
        .map(
            usage ->
                packets.applyAsLong(usage) + " at " + Text.printable(usage.getRouter().getName()))
        .collect(Collectors.joining(", "));
  }

  private Optional<String> expired(Group group) {
    String places = places(Usage::getExpiredPackets);
    // No path has more routers than the structure, each takes one off, and one must be left.
    int enough =
        Math.max(group.getStructure().getLinksCount(), group.getStructure().getTwinCount()) + 2;
    return places.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "Multicast packets were lost because their TTL was too low: "
                + places
                + ".\nMost programs send with a TTL of 1 unless told otherwise; "
                + enough
                + " is enough here.");
  }

  private Optional<String> unmeasured() {
    List<String> silent = measured.getUnmeasuredList().stream().map(Router::getName).toList();
    return silent.isEmpty()
        ? Optional.empty()
        : Optional.of("No figures came from " + String.join(", ", silent) + ".");
  }

  /** The neighbour is null where a router's firewall lost them. */
  public List<Json> lossesJson() {
    return measured.getLossesList().stream()
        .map(
            loss ->
                new Json()
                    .put("router", loss.getRouter().getName())
                    .put("neighbour", ApiValues.optional(loss.getNeighbour().getName()))
                    .put("packets", loss.getPackets()))
        .toList();
  }

  /** By router. */
  public Map<String, Json> json() {
    Map<String, Json> routers = new LinkedHashMap<>();
    for (Usage usage : measured.getUsageList()) {
      Map<String, Long> toward = new LinkedHashMap<>();
      usage
          .getLinksList()
          .forEach(link -> toward.put(link.getNeighbour().getName(), link.getRateBps()));
      routers.put(
          usage.getRouter().getName(),
          new Json()
              .put("rate_bps", usage.getRateBps())
              .put("excess_bps", usage.getExcessBps())
              .put("sent_bytes", usage.getSentBytes())
              .put("excess_bytes", usage.getExcessBytes())
              .put("ttl_expired_packets", usage.getExpiredPackets())
              .put("oversize_packets", usage.getOversizePackets())
              .put("dropped_packets", usage.getDroppedPackets())
              .put("links_bps", toward)
              .put(
                  "listeners",
                  usage.getListenersList().stream()
                      .map(
                          each ->
                              new Json()
                                  .put("address", each.getAddress())
                                  .put("source", source(each)))
                      .toList())
              .put("listens_to_everything", usage.getListensToEverything()));
    }
    return routers;
  }
}
