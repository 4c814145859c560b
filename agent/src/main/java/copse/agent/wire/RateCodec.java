package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeBandwidth;
import static copse.agent.wire.ValueCodec.decodeNode;
import static copse.agent.wire.ValueCodec.require;

import copse.core.structure.Sizing;
import copse.core.structure.Subgraph;
import copse.core.value.Bandwidth;
import copse.core.value.Booking;
import copse.core.value.Delay;
import copse.core.value.Duplex;
import copse.core.value.Limits;
import copse.core.value.Link;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.RateUpdate;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import copse.core.value.Usage;
import copse.proto.peer.v1.Call.Fit;
import copse.proto.peer.v1.Response.Metered;
import copse.proto.value.v1.MemberRates;
import copse.proto.value.v1.Misfit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/** The members' rates, and the rates on links that follow from them. */
final class RateCodec {
  private RateCodec() {}

  static MemberRates encode(Rates.PerMember rates) {
    return encode(rates.send().asUpdate(), rates.receive().asUpdate());
  }

  static Rates.PerMember decode(MemberRates wire) {
    return Rates.PerMember.BLANK.updated(decode(wire.getSend()), decode(wire.getReceive()));
  }

  static MemberRates encode(RateUpdate send, RateUpdate receive) {
    return MemberRates.newBuilder().setSend(encode(send)).setReceive(encode(receive)).build();
  }

  private static copse.proto.value.v1.RateTable encode(RateUpdate rates) {
    var wire = copse.proto.value.v1.RateTable.newBuilder();
    rates.usual().ifPresent(usual -> wire.setUsual(usual.bitsPerSecond()));
    rates
        .named()
        .forEach(
            (member, rate) ->
                wire.addEntriesBuilder()
                    .setMember(ValueCodec.encode(member))
                    .setRate(rate.bitsPerSecond()));
    return wire.build();
  }

  static RateUpdate decode(copse.proto.value.v1.RateTable wire) {
    require(wire.getEntriesCount() <= Limits.MEMBERS, "too many members have a rate");
    SortedMap<NodeId, Bandwidth> named = new TreeMap<>();
    for (var entry : wire.getEntriesList()) {
      named.put(decodeNode(entry.getMember()), decodeBandwidth(entry.getRate()));
    }
    return new RateUpdate(
        wire.hasUsual() ? Optional.of(decodeBandwidth(wire.getUsual())) : Optional.empty(), named);
  }

  private static copse.proto.value.v1.Duplex encode(Duplex rates) {
    return copse.proto.value.v1.Duplex.newBuilder()
        .setOut(rates.out().bitsPerSecond())
        .setIn(rates.in().bitsPerSecond())
        .build();
  }

  private static Duplex decode(copse.proto.value.v1.Duplex wire) {
    return new Duplex(decodeBandwidth(wire.getOut()), decodeBandwidth(wire.getIn()));
  }

  static List<copse.proto.value.v1.Duplex> encode(Sizing sizing) {
    return sizing.rates().values().stream().map(RateCodec::encode).toList();
  }

  static Sizing decodeSizing(List<copse.proto.value.v1.Duplex> wire, Subgraph subgraph) {
    require(wire.size() == subgraph.links().size(), "each link of a structure has its rates");
    SortedMap<Link, Duplex> rates = new TreeMap<>();
    for (Link link : subgraph.links().keySet()) {
      rates.put(link, decode(wire.get(rates.size())));
    }
    return new Sizing(rates);
  }

  static Fit encode(Booking booking) {
    Fit.Builder wire = Fit.newBuilder().setDemand(ValueCodec.encode(booking.demand()));
    booking
        .rates()
        .forEach(
            (neighbour, rates) ->
                wire.addSharesBuilder()
                    .setNeighbour(ValueCodec.encode(neighbour))
                    .setRates(encode(rates))
                    .setStandby(booking.standby().contains(neighbour)));
    return wire.build();
  }

  static Booking decode(Fit wire) {
    SortedMap<NodeId, Duplex> rates = new TreeMap<>();
    Set<NodeId> standby = new TreeSet<>();
    for (Fit.Share share : wire.getSharesList()) {
      if (share.getStandby()) {
        standby.add(decodeNode(share.getNeighbour()));
      }
      rates.put(decodeNode(share.getNeighbour()), decode(share.getRates()));
    }
    return new Booking(ValueCodec.decode(wire.getDemand()), rates, standby);
  }

  static List<Misfit> encodeMisfits(Map<Link, Refusal> misfits) {
    return misfits.entrySet().stream()
        .map(
            misfit ->
                Misfit.newBuilder()
                    .setLink(ValueCodec.encode(misfit.getKey()))
                    .setReason(RefusalCodec.encode(misfit.getValue()))
                    .build())
        .toList();
  }

  static Map<Link, Refusal> decodeMisfits(List<Misfit> wire) {
    Map<Link, Refusal> misfits = new TreeMap<>();
    for (Misfit misfit : wire) {
      misfits.put(ValueCodec.decode(misfit.getLink()), RefusalCodec.decode(misfit.getReason()));
    }
    return misfits;
  }

  static Metered encode(Usage usage) {
    return Metered.newBuilder()
        .setRateBps(usage.rate().bitsPerSecond())
        .setExcessBps(usage.excess().bitsPerSecond())
        .setSentBytes(usage.totals().sentBytes())
        .setExcessBytes(usage.totals().excessBytes())
        .setExpiredPackets(usage.totals().expiredPackets())
        .setOversizePackets(usage.totals().oversizePackets())
        .addAllTimedNeighbours(ValueCodec.encodeNodes(usage.delays().keySet()))
        .addAllDelayNanos(usage.delays().values().stream().map(Delay::nanos).toList())
        .setListeners(ListenerCodec.encode(usage.totals().listeners()))
        .setDroppedPackets(usage.totals().droppedPackets())
        .setLinks(encode(new RateUpdate(Optional.empty(), new TreeMap<>(usage.links()))))
        .build();
  }

  static Usage decode(Metered wire) {
    ValueCodec.require(
        wire.getTimedNeighboursCount() == wire.getDelayNanosCount(), "each timed link has a delay");
    Map<NodeId, Delay> delays = new TreeMap<>();
    for (int i = 0; i < wire.getDelayNanosCount(); i++) {
      delays.put(
          ValueCodec.decodeNode(wire.getTimedNeighbours(i)),
          ValueCodec.decodeDelay(wire.getDelayNanos(i)));
    }
    return new Usage(
        decodeBandwidth(wire.getRateBps()),
        decodeBandwidth(wire.getExcessBps()),
        decode(wire.getLinks()).named(),
        new MemberCounters(
            wire.getSentBytes(),
            wire.getExcessBytes(),
            wire.getExpiredPackets(),
            wire.getOversizePackets(),
            wire.getDroppedPackets(),
            Map.of(),
            Map.of(),
            ListenerCodec.decode(wire.getListeners())),
        delays);
  }
}
