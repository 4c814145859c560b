package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeCounter;
import static copse.agent.wire.ValueCodec.decodeNode;

import copse.core.group.Epoch;
import copse.core.group.Impairment;
import copse.core.protocol.Bulletin;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.Volume;
import copse.proto.peer.v1.Counted;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Counts and bulletins, on the wire. */
final class DeliveryCodec {
  private DeliveryCodec() {}

  static copse.proto.peer.v1.Call.Count encode(Call.Count count) {
    var wire = copse.proto.peer.v1.Call.Count.newBuilder();
    count
        .groups()
        .forEach(
            (group, epoch) ->
                wire.addGroupsBuilder()
                    .setGroup(ValueCodec.encode(group))
                    .setEpoch(GroupCodec.encode(epoch)));
    return wire.build();
  }

  static Call.Count decode(copse.proto.peer.v1.Call.Count wire) {
    Map<GroupId, Epoch> groups = new TreeMap<>();
    wire.getGroupsList()
        .forEach(
            each ->
                groups.put(ValueCodec.decode(each.getGroup()), GroupCodec.decode(each.getEpoch())));
    return new Call.Count(groups);
  }

  static Counted encode(Response.Counted counted) {
    Counted.Builder wire = Counted.newBuilder();
    counted
        .groups()
        .forEach(
            (group, taken) ->
                wire.addGroupsBuilder()
                    .setGroup(ValueCodec.encode(group))
                    .setPackets(taken.volume().packets())
                    .setBytes(taken.volume().bytes())
                    .setTcpPackets(taken.tcpPackets())
                    .setSeries(taken.series()));
    return wire.build();
  }

  static Response.Counted decode(Counted wire) {
    Map<GroupId, Response.Counted.Taken> groups = new TreeMap<>();
    for (Counted.Group each : wire.getGroupsList()) {
      Volume volume = new Volume(decodeCounter(each.getPackets()), decodeCounter(each.getBytes()));
      groups.put(
          ValueCodec.decode(each.getGroup()),
          new Response.Counted.Taken(
              volume, decodeCounter(each.getTcpPackets()), each.getSeries()));
    }
    return new Response.Counted(groups);
  }

  static copse.proto.peer.v1.Bulletin encode(Bulletin bulletin) {
    var wire = copse.proto.peer.v1.Bulletin.newBuilder();
    for (Bulletin.Item item : bulletin.items()) {
      var part =
          wire.addItemsBuilder()
              .setGroup(ValueCodec.encode(item.group()))
              .setEpoch(GroupCodec.encode(item.epoch()));
      item.impairment()
          .ifPresent(
              found ->
                  part.setImpairment(RefusalCodec.encode(found.cause())).setBypass(found.bypass()));
      for (Loss loss : item.losses()) {
        var lost =
            part.addLossesBuilder()
                .setRouter(ValueCodec.encode(loss.router()))
                .setPackets(loss.packets());
        loss.neighbour().map(ValueCodec::encode).ifPresent(lost::setNeighbour);
      }
    }
    return wire.build();
  }

  static Bulletin decode(copse.proto.peer.v1.Bulletin wire) {
    return new Bulletin(wire.getItemsList().stream().map(DeliveryCodec::decode).toList());
  }

  private static Bulletin.Item decode(copse.proto.peer.v1.Bulletin.Item wire) {
    return new Bulletin.Item(
        ValueCodec.decode(wire.getGroup()),
        GroupCodec.decode(wire.getEpoch()),
        wire.hasImpairment()
            ? Optional.of(
                new Impairment(RefusalCodec.decode(wire.getImpairment()), wire.getBypass()))
            : Optional.empty(),
        wire.getLossesList().stream()
            .map(
                loss ->
                    new Loss(
                        decodeNode(loss.getRouter()),
                        loss.hasNeighbour()
                            ? Optional.of(decodeNode(loss.getNeighbour()))
                            : Optional.empty(),
                        decodeCounter(loss.getPackets())))
            .toList());
  }
}
