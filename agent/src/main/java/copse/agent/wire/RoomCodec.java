package copse.agent.wire;

import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.value.Priority;
import copse.core.value.Shortage;
import copse.proto.peer.v1.Call.MakeRoom;
import copse.proto.peer.v1.Call.Suppose;
import copse.proto.peer.v1.Response.Shortages;
import java.util.Optional;

/** Asking whether there is room for a group, and making it, on the wire. */
final class RoomCodec {
  private RoomCodec() {}

  static MakeRoom encode(Call.Trial call) {
    return MakeRoom.newBuilder()
        .setCharter(GroupCodec.encode(call.version()))
        .setBooking(RateCodec.encode(call.booking()))
        .setNeedsName(call.needsName())
        .addAllVictims(call.victims().stream().map(ValueCodec::encode).toList())
        .build();
  }

  static Call.Trial decode(MakeRoom wire) {
    return new Call.Trial(
        GroupCodec.decode(wire.getCharter()),
        RateCodec.decode(wire.getBooking()),
        wire.getNeedsName(),
        wire.getVictimsList().stream().map(ValueCodec::decode).toList());
  }

  static Suppose encode(Call.Suppose call) {
    Suppose.Builder wire =
        Suppose.newBuilder()
            .setScenario(call.scenario())
            .setCharter(GroupCodec.encode(call.version()));
    call.booking().map(RateCodec::encode).ifPresent(wire::setBooking);
    return wire.build();
  }

  static Call.Suppose decode(Suppose wire) {
    ValueCodec.require(
        wire.getScenario() != 0
            && (!wire.hasBooking()
                || wire.getBooking().getDemand().getGroup().equals(wire.getCharter().getId())),
        "a supposition lacks its scenario, or books for another group");
    return new Call.Suppose(
        wire.getScenario(),
        GroupCodec.decode(wire.getCharter()),
        wire.hasBooking() ? Optional.of(RateCodec.decode(wire.getBooking())) : Optional.empty());
  }

  static Shortages encode(Response.Shortages shortages) {
    Shortages.Builder wire = Shortages.newBuilder();
    for (Shortage shortage : shortages.ports()) {
      Shortages.Port.Builder port =
          wire.addPortsBuilder().setLacking(shortage.lacking().bitsPerSecond());
      for (Shortage.Holder holder : shortage.holders()) {
        port.addHoldersBuilder()
            .setGroup(ValueCodec.encode(holder.group()))
            .setPriority(holder.priority().level())
            .setHeld(holder.held().bitsPerSecond());
      }
    }
    return wire.build();
  }

  static Response.Shortages decode(Shortages wire) {
    return new Response.Shortages(
        wire.getPortsList().stream()
            .map(
                port ->
                    new Shortage(
                        ValueCodec.decodeBandwidth(port.getLacking()),
                        port.getHoldersList().stream().map(RoomCodec::decode).toList()))
            .toList());
  }

  private static Shortage.Holder decode(Shortages.Holder wire) {
    return new Shortage.Holder(
        ValueCodec.decode(wire.getGroup()),
        new Priority(wire.getPriority()),
        ValueCodec.decodeBandwidth(wire.getHeld()));
  }
}
