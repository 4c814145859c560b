package copse.agent.admin;

import com.google.common.collect.Maps;
import com.google.protobuf.Timestamp;
import copse.agent.tls.RevocationList;
import copse.agent.wire.ProtocolWords;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.network.Adjacency;
import copse.core.network.Route;
import copse.core.probe.Probe;
import copse.core.probe.ProbeResult;
import copse.core.value.Address;
import copse.core.value.Channel;
import copse.core.value.Delay;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Usage;
import copse.proto.admin.v1.GroupTraffic;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListLinksResponse;
import copse.proto.admin.v1.MeasureGroupResponse;
import copse.proto.admin.v1.NeighbourStatus;
import copse.proto.admin.v1.Node;
import copse.proto.admin.v1.RouteEntry;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.VerifyGroupResponse;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** Puts the agent and its surroundings into the API's messages. */
final class NodeMessages {
  private final Function<NodeId, String> names;

  NodeMessages(Function<NodeId, String> names) {
    this.names = names;
  }

  static Timestamp timestamp(Instant time) {
    return Timestamp.newBuilder()
        .setSeconds(time.getEpochSecond())
        .setNanos(time.getNano())
        .build();
  }

  Router router(NodeId id) {
    return Router.newBuilder().setName(names.apply(id)).setAddress(id.toString()).build();
  }

  List<Router> routers(List<NodeId> ids) {
    return ids.stream().map(this::router).toList();
  }

  Node node(NodeStatus status, List<Neighbour> neighbours, int groups) {
    long connected = neighbours.stream().filter(one -> one.connectedSince().isPresent()).count();
    Node.Builder node =
        Node.newBuilder()
            .setRouter(
                Router.newBuilder().setName(status.name()).setAddress(status.id().toString()))
            .setVersion(status.version())
            .setStartTime(timestamp(status.started()))
            .setRoutingSource(status.routingSource())
            .setGroupCount(groups)
            .setNeighbourCount(neighbours.size())
            .setConnectedNeighbourCount((int) connected)
            .addAllProblems(status.problems())
            .addAllFeatures(ProtocolWords.OFFERED);
    status.noTransit().ifPresent(node::setNoTransit);
    status.routesRead().map(NodeMessages::timestamp).ifPresent(node::setRoutesReadTime);
    status
        .certificateExpiry()
        .map(NodeMessages::timestamp)
        .ifPresent(node::setCertificateExpireTime);
    for (RevocationList list : status.revocationLists()) {
      node.addRevocationListsBuilder()
          .setIssuer(list.issuer())
          .setNumber(list.number().map(String::valueOf).orElse(""))
          .setSignTime(timestamp(list.signedAt()))
          .setCertificateCount(list.size());
    }
    return node.build();
  }

  NeighbourStatus neighbour(Neighbour neighbour) {
    NeighbourStatus.Builder status =
        NeighbourStatus.newBuilder().setInterface(neighbour.port()).setVia(neighbour.via());
    neighbour.router().map(this::router).ifPresent(status::setRouter);
    neighbour.connectedSince().map(NodeMessages::timestamp).ifPresent(status::setConnectTime);
    neighbour.problem().ifPresent(status::setProblem);
    return status.build();
  }

  ListLinksResponse links(List<LinkView> links, Map<GroupId, MemberCounters> counters) {
    ListLinksResponse.Builder response =
        ListLinksResponse.newBuilder().addAllLinks(links.stream().map(this::link).toList());
    new TreeMap<>(counters)
        .forEach(
            (group, counted) -> {
              GroupTraffic.Builder traffic =
                  GroupTraffic.newBuilder()
                      .setExcessBytes(counted.excessBytes())
                      .setExpiredPackets(counted.expiredPackets())
                      .setDroppedPackets(counted.droppedPackets());
              Maps.filterValues(counted.carriedBytes(), bytes -> bytes > 0)
                  .forEach(
                      (neighbour, bytes) -> traffic.putCarriedBytes(neighbour.toString(), bytes));
              if (!traffic.build().equals(GroupTraffic.getDefaultInstance())) {
                response.addTraffic(traffic.setName(group.name()).setId(group.tag()));
              }
            });
    return response.build();
  }

  private LinkStatus link(LinkView view) {
    Adjacency link = view.adjacency();
    LinkStatus.Builder status = LinkStatus.newBuilder();
    link.traits().delay().map(Delay::millis).ifPresent(status::setDelayMs);
    link.traits().measured().map(Delay::millis).ifPresent(status::setMeasuredDelayMs);
    return status
        .setNeighbour(router(link.neighbour()))
        .setInterface(link.port())
        .setCost(link.routed() ? link.cost().cost() : 0)
        .setUnrouted(!link.routed())
        .setSymmetric(link.symmetric())
        .setCapacityBps(link.capacity().bitsPerSecond())
        .setReservedBps(view.reserved().out().bitsPerSecond())
        .setReservedInboundBps(view.reserved().in().bitsPerSecond())
        .setFreeBps(view.free().bitsPerSecond())
        .setProblem(
            view.fault().map(fault -> fault.describe(node -> router(node).getName())).orElse(""))
        .setConnected(link.agentUp())
        .setDrained(view.drained())
        .setDamped(view.damped())
        .addAllGroups(view.groups())
        .addAllTags(link.traits().tags())
        .addAllRisks(link.traits().risks())
        .build();
  }

  RouteEntry route(Map.Entry<NodeId, Route> entry) {
    Route route = entry.getValue();
    return RouteEntry.newBuilder()
        .setDestination(router(entry.getKey()))
        .setDistance(route.distance().cost())
        .addAllNextHops(routers(route.nextHops()))
        .addAllUnknownNextHops(route.strangers())
        .build();
  }

  MeasureGroupResponse usage(Reply.Measured measured) {
    MeasureGroupResponse.Builder response = MeasureGroupResponse.newBuilder();
    measured
        .usage()
        .forEach(
            (id, answer) ->
                answer.ifPresentOrElse(
                    usage -> response.addUsage(usage(id, usage)),
                    () -> response.addUnmeasured(router(id))));
    for (Loss loss : measured.losses()) {
      MeasureGroupResponse.Loss.Builder place =
          response.addLossesBuilder().setRouter(router(loss.router())).setPackets(loss.packets());
      loss.neighbour().map(this::router).ifPresent(place::setNeighbour);
    }
    return response.build();
  }

  VerifyGroupResponse verified(Reply.Verified verified) {
    VerifyGroupResponse.Builder response = VerifyGroupResponse.newBuilder();
    verified
        .problems()
        .forEach(
            (id, problems) ->
                response.addChecksBuilder().setRouter(router(id)).addAllProblems(problems));
    verified.unprobed().ifPresent(response::setUnprobed);

    for (ProbeResult result : verified.probes()) {
      VerifyGroupResponse.Probe.Builder probe =
          response
              .addProbesBuilder()
              .setFrom(router(result.probe().from()))
              .setTo(router(result.probe().to()))
              .setSource(result.probe().source().toString())
              .setDestination(result.probe().destination().toString())
              .setSent(Probe.SMALL)
              .setReceived(result.received());
      result.roundTrip().ifPresent(time -> probe.setRoundTripUs(time.toNanos() / 1000));
      if (result.pathMtu() > 0) {
        probe.setPathMtu(result.pathMtu());
      }
      result
          .firstFault()
          .ifPresent(
              fault -> probe.setFaultyRouter(router(fault.router())).setFault(fault.problem()));
    }
    return response.build();
  }

  private MeasureGroupResponse.Usage usage(NodeId id, Usage usage) {
    MemberCounters totals = usage.totals();
    MeasureGroupResponse.Usage.Builder message =
        MeasureGroupResponse.Usage.newBuilder()
            .setRouter(router(id))
            .setRateBps(usage.rate().bitsPerSecond())
            .setExcessBps(usage.excess().bitsPerSecond())
            .setSentBytes(totals.sentBytes())
            .setExcessBytes(totals.excessBytes())
            .setExpiredPackets(totals.expiredPackets())
            .setOversizePackets(totals.oversizePackets())
            .setDroppedPackets(totals.droppedPackets())
            .setListensToEverything(totals.listeners().everything());
    usage
        .links()
        .forEach(
            (next, rate) ->
                message
                    .addLinksBuilder()
                    .setNeighbour(router(next))
                    .setRateBps(rate.bitsPerSecond()));
    for (Channel channel : totals.listeners().channels()) {
      message
          .addListenersBuilder()
          .setAddress(channel.address().toString())
          .setSource(channel.source().map(Address::toString).orElse(""));
    }
    return message.build();
  }
}
