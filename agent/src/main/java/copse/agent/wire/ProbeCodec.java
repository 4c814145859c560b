package copse.agent.wire;

import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.protocol.Call;
import copse.proto.peer.v1.ProbeStep.Phase;
import java.util.List;
import java.util.Optional;

/** The steps of probing and their answers, on the wire. */
final class ProbeCodec {
  private ProbeCodec() {}

  static copse.proto.peer.v1.ProbeStep encode(Call.Probe call) {
    var wire =
        copse.proto.peer.v1.ProbeStep.newBuilder()
            .setGroup(ValueCodec.encode(call.group()))
            .setRun(call.step().run())
            .setPhase(
                switch (call.step().phase()) {
                  case WATCH -> Phase.PHASE_WATCH;
                  case SEND -> Phase.PHASE_SEND;
                  case READ -> Phase.PHASE_READ;
                  case END -> Phase.PHASE_END;
                });
    for (Probe probe : call.step().probes()) {
      wire.addProbesBuilder()
          .setNumber(probe.number())
          .setFrom(ValueCodec.encode(probe.from()))
          .setTo(ValueCodec.encode(probe.to()))
          .setSource(ValueCodec.encode(probe.source()))
          .setDestination(ValueCodec.encode(probe.destination()))
          .setLargeBytes(probe.largeBytes());
    }
    return wire.build();
  }

  static Call.Probe decode(copse.proto.peer.v1.ProbeStep wire) {
    ProbeStep.Phase phase =
        switch (wire.getPhase()) {
          case PHASE_WATCH -> ProbeStep.Phase.WATCH;
          case PHASE_SEND -> ProbeStep.Phase.SEND;
          case PHASE_READ -> ProbeStep.Phase.READ;
          case PHASE_END -> ProbeStep.Phase.END;
          case PHASE_UNSPECIFIED, UNRECOGNIZED ->
              throw new IllegalArgumentException("an unknown step of probing");
        };
    List<Probe> probes =
        wire.getProbesList().stream()
            .map(
                probe ->
                    new Probe(
                        probe.getNumber(),
                        ValueCodec.decodeNode(probe.getFrom()),
                        ValueCodec.decodeNode(probe.getTo()),
                        ValueCodec.decodeAddress(probe.getSource()),
                        ValueCodec.decodeAddress(probe.getDestination()),
                        probe.getLargeBytes()))
            .toList();
    return new Call.Probe(
        ValueCodec.decode(wire.getGroup()), new ProbeStep(wire.getRun(), phase, probes));
  }

  static copse.proto.peer.v1.ProbeAnswer encode(ProbeAnswer answer) {
    var wire = copse.proto.peer.v1.ProbeAnswer.newBuilder().setMtu(answer.mtu());
    answer.obstacle().ifPresent(wire::setObstacle);
    answer.addresses().forEach(address -> wire.addAddresses(ValueCodec.encode(address)));
    for (Passage passage : answer.passages()) {
      var seen =
          wire.addPassagesBuilder()
              .setArrived(passage.arrived())
              .setPassed(passage.passed())
              .setLargeArrived(passage.largeArrived())
              .setMtu(passage.mtu())
              .addAllNanos(passage.nanos());
      passage.next().map(ValueCodec::encode).ifPresent(seen::setNext);
      passage.fault().ifPresent(seen::setFault);
    }
    return wire.build();
  }

  static ProbeAnswer decode(copse.proto.peer.v1.ProbeAnswer wire) {
    return new ProbeAnswer(
        Optional.of(wire.getObstacle()).filter(text -> wire.hasObstacle()),
        wire.getAddressesList().stream().map(ValueCodec::decodeAddress).toList(),
        wire.getMtu(),
        wire.getPassagesList().stream()
            .map(
                seen ->
                    new Passage(
                        seen.getArrived(),
                        seen.getPassed(),
                        seen.getLargeArrived(),
                        Optional.of(seen.getNext())
                            .filter(next -> seen.hasNext())
                            .map(ValueCodec::decodeNode),
                        seen.getMtu(),
                        List.copyOf(seen.getNanosList()),
                        Optional.of(seen.getFault()).filter(text -> seen.hasFault())))
            .toList());
  }
}
