package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeNode;

import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.probe.Script;
import copse.core.protocol.Call;
import copse.core.value.Invariant;
import copse.core.value.Limits;
import copse.core.value.Match;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Selector;
import copse.proto.peer.v1.ProbeAnswer.Survey.Filtering;
import copse.proto.peer.v1.ProbeStep.Phase;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;

/** The steps of probing and their answers, on the wire. */
final class ProbeCodec {
  private static final String SCRIPT = "SCRIPT_";
  private static final String FILTERING = "FILTERING_";

  private ProbeCodec() {}

  static copse.proto.peer.v1.ProbeStep encode(Call.Probe call) {
    var wire = copse.proto.peer.v1.ProbeStep.newBuilder().setGroup(ValueCodec.encode(call.group()));
    ProbeStep step = call.step();
    if (step instanceof ProbeStep.Survey survey) {
      wire.setPhase(Phase.PHASE_SURVEY)
          .addAllNeighbours(ValueCodec.encodeNodes(survey.neighbours()))
          .setMayWait(survey.mayWait());
      survey.own().map(ValueCodec::encode).ifPresent(wire::setOwn);
      survey.booked().forEach(range -> wire.addMulticast(ValueCodec.encode(range)));
      encode(survey.fresh(), survey.nextHops(), wire);
    } else if (step instanceof ProbeStep.Watch watch) {
      wire.setPhase(Phase.PHASE_WATCH)
          .setRun(watch.run())
          .setScript(copse.proto.peer.v1.ProbeStep.Script.valueOf(SCRIPT + watch.script()));
      watch.selector().matches().forEach(match -> wire.addMatches(match.toString()));
      watch.selector().multicast().forEach(range -> wire.addMulticast(ValueCodec.encode(range)));
      encode(watch.members(), watch.nextHops(), wire);
      for (Probe probe : watch.probes()) {
        wire.addProbesBuilder()
            .setNumber(probe.number())
            .setFrom(ValueCodec.encode(probe.from()))
            .setTo(ValueCodec.encode(probe.to()))
            .setSource(ValueCodec.encode(probe.source()))
            .setDestination(ValueCodec.encode(probe.destination()))
            .setLargeBytes(probe.largeBytes());
      }
    } else if (step instanceof ProbeStep.Send send) {
      wire.setPhase(Phase.PHASE_SEND).setRun(send.run()).setVolley(send.volley());
    } else if (step instanceof ProbeStep.Read read) {
      wire.setPhase(Phase.PHASE_READ).setRun(read.run());
    } else if (step instanceof ProbeStep.End end) {
      wire.setPhase(Phase.PHASE_END).setRun(end.run());
    } else {
      throw Invariant.unhandled(step);
    }
    return wire.build();
  }

  private static void encode(
      List<Member> members,
      Map<NodeId, NodeId> nextHops,
      copse.proto.peer.v1.ProbeStep.Builder wire) {
    members.forEach(member -> wire.addMembers(ValueCodec.encode(member)));
    nextHops.forEach(
        (member, next) ->
            wire.addNextHopsBuilder()
                .setMember(ValueCodec.encode(member))
                .setNeighbour(ValueCodec.encode(next)));
  }

  static Call.Probe decode(copse.proto.peer.v1.ProbeStep wire) {
    ValueCodec.require(
        wire.getMembersCount() <= Limits.MEMBERS && wire.getMatchesCount() <= Limits.MATCHES,
        "a step of probing is too large");
    List<Member> members = wire.getMembersList().stream().map(ValueCodec::decode).toList();
    Map<NodeId, NodeId> nextHops = new TreeMap<>();
    wire.getNextHopsList()
        .forEach(hop -> nextHops.put(decodeNode(hop.getMember()), decodeNode(hop.getNeighbour())));
    ProbeStep step =
        switch (wire.getPhase()) {
          case PHASE_SURVEY ->
              new ProbeStep.Survey(
                  wire.hasOwn() ? Optional.of(ValueCodec.decode(wire.getOwn())) : Optional.empty(),
                  members,
                  nextHops,
                  new TreeSet<>(ValueCodec.decodeNodes(wire.getNeighboursList())),
                  wire.getMayWait(),
                  wire.getMulticastList().stream().map(ValueCodec::decode).toList());
          case PHASE_WATCH ->
              new ProbeStep.Watch(
                  wire.getRun(),
                  Script.valueOf(wire.getScript().name().replace(SCRIPT, "")),
                  members,
                  new Selector(
                      wire.getMatchesList().stream()
                          .map(ValueCodec::printable)
                          .map(Match::parse)
                          .toList(),
                      wire.getMulticastList().stream().map(ValueCodec::decode).toList()),
                  nextHops,
                  wire.getProbesList().stream().map(ProbeCodec::decode).toList());
          case PHASE_SEND -> new ProbeStep.Send(wire.getRun(), wire.getVolley());
          case PHASE_READ -> new ProbeStep.Read(wire.getRun());
          case PHASE_END -> new ProbeStep.End(wire.getRun());
          case PHASE_UNSPECIFIED, UNRECOGNIZED ->
              throw new IllegalArgumentException("an unknown step of probing");
        };
    return new Call.Probe(ValueCodec.decode(wire.getGroup()), step);
  }

  private static Probe decode(copse.proto.peer.v1.ProbeStep.Probe wire) {
    return new Probe(
        wire.getNumber(),
        decodeNode(wire.getFrom()),
        decodeNode(wire.getTo()),
        ValueCodec.decodeAddress(wire.getSource()),
        ValueCodec.decodeAddress(wire.getDestination()),
        wire.getLargeBytes());
  }

  static copse.proto.peer.v1.ProbeAnswer encode(ProbeAnswer answer) {
    var wire = copse.proto.peer.v1.ProbeAnswer.newBuilder();
    if (answer instanceof ProbeAnswer.Unable unable) {
      wire.setObstacle(unable.why());
    } else if (answer instanceof ProbeAnswer.Surveyed found) {
      found.addresses().forEach(address -> wire.addAddresses(ValueCodec.encode(address)));
      var survey =
          wire.getSurveyBuilder()
              .setFiltering(Filtering.valueOf(FILTERING + found.filtering()))
              .addAllDetours(ValueCodec.encodeNodes(found.detours()));
      found
          .mtus()
          .forEach(
              (toward, mtu) ->
                  survey.addMtusBuilder().setToward(ValueCodec.encode(toward)).setBytes(mtu));
    } else if (answer instanceof ProbeAnswer.Seen seen) {
      seen.passages().forEach(passage -> wire.addPassages(encode(passage)));
    } else if (answer instanceof ProbeAnswer.Unfit) {
      throw new AssertionError("a router that is unfit declines");
    } else {
      throw Invariant.unhandled(answer);
    }
    return wire.build();
  }

  private static copse.proto.peer.v1.ProbeAnswer.Passage encode(Passage passage) {
    var wire =
        copse.proto.peer.v1.ProbeAnswer.Passage.newBuilder()
            .setArrivedPackets(passage.arrived())
            .setPassedPackets(passage.passed())
            .setTranslatedPackets(passage.translated())
            .setMtu(passage.mtu())
            .setRoutedAlike(passage.routedAlike())
            .addAllNanos(passage.nanos());
    passage.next().map(ValueCodec::encode).ifPresent(wire::setNext);
    passage.fault().ifPresent(wire::setFault);
    return wire.build();
  }

  static ProbeAnswer decode(copse.proto.peer.v1.ProbeAnswer wire) {
    if (wire.hasObstacle()) {
      return new ProbeAnswer.Unable(ValueCodec.printable(wire.getObstacle()));
    }
    if (!wire.hasSurvey()) {
      return new ProbeAnswer.Seen(wire.getPassagesList().stream().map(ProbeCodec::decode).toList());
    }
    Map<NodeId, Integer> mtus = new TreeMap<>();
    wire.getSurvey()
        .getMtusList()
        .forEach(mtu -> mtus.put(decodeNode(mtu.getToward()), mtu.getBytes()));
    return new ProbeAnswer.Surveyed(
        wire.getAddressesList().stream().map(ValueCodec::decodeAddress).toList(),
        mtus,
        ProbeAnswer.Filtering.valueOf(
            wire.getSurvey().getFiltering().name().replace(FILTERING, "")),
        new TreeSet<>(ValueCodec.decodeNodes(wire.getSurvey().getDetoursList())));
  }

  private static Passage decode(copse.proto.peer.v1.ProbeAnswer.Passage wire) {
    return new Passage(
        wire.getArrivedPackets(),
        wire.getPassedPackets(),
        wire.getTranslatedPackets(),
        wire.hasNext() ? Optional.of(decodeNode(wire.getNext())) : Optional.empty(),
        wire.getMtu(),
        wire.getRoutedAlike(),
        List.copyOf(wire.getNanosList()),
        wire.hasFault() ? Optional.of(ValueCodec.printable(wire.getFault())) : Optional.empty());
  }
}
