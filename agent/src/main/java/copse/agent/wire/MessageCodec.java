package copse.agent.wire;

import copse.core.network.Envelope;
import copse.core.network.Message;
import copse.core.protocol.Call;
import copse.core.protocol.Claim;
import copse.core.protocol.Echo;
import copse.core.protocol.Health;
import copse.core.protocol.Holdings;
import copse.core.protocol.Notice;
import copse.core.protocol.Refresh;
import copse.core.protocol.Response;
import copse.core.protocol.Wave;
import copse.core.search.SearchMessage;
import copse.proto.peer.v1.Payload;
import java.util.Optional;
import java.util.stream.Stream;

/** Every message between two agents' cores. Bad input is an IllegalArgumentException. */
public final class MessageCodec {
  private MessageCodec() {}

  public static Payload encode(Message message) {
    Payload.Builder wire = Payload.newBuilder();
    if (message instanceof SearchMessage search) {
      wire.setSearch(SearchCodec.encode(search));
    } else if (message instanceof Envelope envelope) {
      wire.setEnvelope(encodeEnvelope(envelope));
    } else if (message instanceof Wave wave) {
      wire.setWave(WaveCodec.encode(wave));
    } else if (message instanceof Echo echo) {
      wire.setEcho(WaveCodec.encode(echo));
    } else if (message instanceof Refresh refresh) {
      wire.getRefreshBuilder()
          .setDigest(refresh.digest())
          .setOffer(refresh.offer().bitsPerSecond())
          .setDrained(refresh.drained());
    } else if (message instanceof Holdings holdings) {
      wire.getHoldingsBuilder()
          .addAllStructures(holdings.structures().stream().map(StatusCodec::encode).toList());
    } else if (message instanceof Health health) {
      wire.setHealth(StatusCodec.encode(health));
    } else if (message instanceof Notice notice) {
      wire.setNotice(GroupCodec.encode(notice.version()));
    } else if (message instanceof Call call) {
      wire.setCall(CallCodec.encode(call));
    } else if (message instanceof Response response) {
      wire.setResponse(CallCodec.encode(response));
    } else if (message instanceof Claim claim) {
      wire.setClaim(ValueCodec.encode(claim.groups().get(0)));
      claim.groups().stream().skip(1).map(ValueCodec::encode).forEach(wire::addFurtherClaims);
    } else {
      throw new IllegalArgumentException("no encoding for " + message.kind());
    }
    return wire.build();
  }

  /** Empty if the message makes sense only with something that a later release added. */
  public static Optional<Message> decodeIfKnown(Payload wire) {
    try {
      return Optional.of(decode(wire));
    } catch (IllegalArgumentException unreadable) {
      if (LaterRelease.shows(wire)) {
        return Optional.empty();
      }
      throw unreadable;
    }
  }

  public static Message decode(Payload wire) {
    return switch (wire.getKindCase()) {
      case SEARCH -> SearchCodec.decode(wire.getSearch());
      case ENVELOPE -> decodeEnvelope(wire.getEnvelope());
      case WAVE -> WaveCodec.decode(wire.getWave());
      case ECHO -> WaveCodec.decode(wire.getEcho());
      case REFRESH ->
          new Refresh(
              wire.getRefresh().getDigest(),
              ValueCodec.decodeBandwidth(wire.getRefresh().getOffer()),
              wire.getRefresh().getDrained());
      case HOLDINGS ->
          new Holdings(
              wire.getHoldings().getStructuresList().stream().map(StatusCodec::decode).toList());
      case HEALTH -> StatusCodec.decode(wire.getHealth());
      case NOTICE -> new Notice(GroupCodec.decode(wire.getNotice()));
      case CALL -> CallCodec.decode(wire.getCall());
      case RESPONSE -> CallCodec.decode(wire.getResponse());
      case CLAIM ->
          new Claim(
              Stream.concat(Stream.of(wire.getClaim()), wire.getFurtherClaimsList().stream())
                  .map(ValueCodec::decode)
                  .toList());
      case KIND_NOT_SET -> throw new IllegalArgumentException("a message of an unknown kind");
    };
  }

  private static copse.proto.peer.v1.Envelope encodeEnvelope(Envelope envelope) {
    var wire =
        copse.proto.peer.v1.Envelope.newBuilder()
            .setDestination(ValueCodec.encode(envelope.destination()))
            .setPayload(encode(envelope.payload()))
            .addAllTrail(ValueCodec.encodeNodes(envelope.trail()))
            .addAllDeadEnds(ValueCodec.encodeNodes(envelope.deadEnds()))
            .setHops(envelope.hops())
            .setReturning(envelope.returning());
    envelope.obstacle().map(RefusalCodec::encode).ifPresent(wire::setObstacle);
    return wire.build();
  }

  private static Envelope decodeEnvelope(copse.proto.peer.v1.Envelope wire) {
    ValueCodec.require(!wire.getPayload().hasEnvelope(), "an envelope inside an envelope");
    ValueCodec.require(
        wire.getHops() >= 0 && wire.getHops() <= Short.MAX_VALUE,
        "an envelope has crossed too many links");
    return new Envelope(
        ValueCodec.decodeNode(wire.getDestination()),
        decode(wire.getPayload()),
        ValueCodec.decodeNodes(wire.getTrailList()),
        ValueCodec.decodeNodes(wire.getDeadEndsList()),
        wire.getHops(),
        wire.hasObstacle()
            ? Optional.of(RefusalCodec.decode(wire.getObstacle()))
            : Optional.empty(),
        wire.getReturning());
  }
}
