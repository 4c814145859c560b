package copse.agent.wire;

import copse.core.group.Age;
import copse.core.group.Epoch;
import copse.core.group.Plan;
import copse.core.protocol.Echo;
import copse.core.protocol.Health;
import copse.core.protocol.Wave;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.proto.peer.v1.Turnover;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The steps of a change, and their echoes. */
final class WaveCodec {
  private WaveCodec() {}

  static copse.proto.peer.v1.Wave encode(Wave wave) {
    var wire =
        copse.proto.peer.v1.Wave.newBuilder()
            .setGroup(ValueCodec.encode(wave.group()))
            .setEpoch(GroupCodec.encode(wave.epoch()))
            .setNumber(wave.number());
    if (wave.step() instanceof Wave.Prepare prepare) {
      var step =
          wire.getPrepareBuilder()
              .setPlan(GroupCodec.encode(prepare.plan()))
              .setSeniorityMillis(prepare.seniority())
              .setRepair(prepare.repair())
              .setAgeMillis(prepare.age().atLeast().toMillis())
              .setAgeExact(prepare.age().exact());
      prepare.base().map(StatusCodec::encode).ifPresent(step::setBase);
    } else if (wave.step() instanceof Wave.Switch switching) {
      wire.getSwitchOverBuilder()
          .addAllBefore(encodeTurnovers(switching.before()))
          .addAllAfter(encodeTurnovers(switching.after()));
    } else if (wave.step() instanceof Wave.Commit) {
      wire.setCommit(copse.proto.peer.v1.Wave.Commit.getDefaultInstance());
    } else if (wave.step() instanceof Wave.Abort) {
      wire.setAbort(copse.proto.peer.v1.Wave.Abort.getDefaultInstance());
    } else {
      throw Invariant.unhandled(wave.step());
    }
    return wire.build();
  }

  static Wave decode(copse.proto.peer.v1.Wave wire) {
    GroupId group = ValueCodec.decode(wire.getGroup());
    Epoch epoch = GroupCodec.decode(wire.getEpoch());
    Wave.Step step =
        switch (wire.getStepCase()) {
          case PREPARE -> decodePrepare(wire.getPrepare(), group, epoch);
          case SWITCH_OVER ->
              new Wave.Switch(
                  decodeTurnovers(wire.getSwitchOver().getBeforeList()),
                  decodeTurnovers(wire.getSwitchOver().getAfterList()));
          case COMMIT -> new Wave.Commit();
          case ABORT -> new Wave.Abort();
          case STEP_NOT_SET -> throw new IllegalArgumentException("a wave of an unknown step");
        };
    return new Wave(group, epoch, wire.getNumber(), step);
  }

  private static Wave.Prepare decodePrepare(
      copse.proto.peer.v1.Wave.Prepare wire, GroupId group, Epoch epoch) {
    Plan plan = GroupCodec.decode(wire.getPlan());
    Optional<Health> base =
        wire.hasBase() ? Optional.of(StatusCodec.decode(wire.getBase())) : Optional.empty();
    ValueCodec.require(
        plan.version().id().equals(group)
            && plan.epoch().equals(epoch)
            && !plan.version().deleted()
            && base.stream().allMatch(health -> health.group().equals(group)),
        "a wave carries the plan of another group or epoch");
    return new Wave.Prepare(
        plan,
        base,
        ValueCodec.decodeCounter(wire.getSeniorityMillis()),
        wire.getRepair(),
        decodeAge(wire));
  }

  private static Age decodeAge(copse.proto.peer.v1.Wave.Prepare wire) {

    Duration age = Duration.ofMillis(ValueCodec.decodeCounter(wire.getAgeMillis()));
    // No lifetime is longer, and an age that is only a lower bound may be cut.
    return new Age(
        Timeouts.least(age, Limits.LONGEST_LIFETIME),
        wire.getAgeExact() && age.compareTo(Limits.LONGEST_LIFETIME) <= 0);
  }

  static copse.proto.peer.v1.Echo encode(Echo echo) {
    var wire =
        copse.proto.peer.v1.Echo.newBuilder()
            .setGroup(ValueCodec.encode(echo.group()))
            .setEpoch(GroupCodec.encode(echo.epoch()))
            .setNumber(echo.number())
            .addAllDeferred(encodeTurnovers(echo.deferred()));
    echo.refusal().map(RefusalCodec::encode).ifPresent(wire::setRefusal);
    echo.newer().map(StatusCodec::encode).ifPresent(wire::setNewer);
    return wire.build();
  }

  static Echo decode(copse.proto.peer.v1.Echo wire) {
    return new Echo(
        ValueCodec.decode(wire.getGroup()),
        GroupCodec.decode(wire.getEpoch()),
        wire.getNumber(),
        decodeTurnovers(wire.getDeferredList()),
        wire.hasRefusal() ? Optional.of(RefusalCodec.decode(wire.getRefusal())) : Optional.empty(),
        wire.hasNewer() ? Optional.of(StatusCodec.decode(wire.getNewer())) : Optional.empty());
  }

  private static List<Turnover> encodeTurnovers(Map<NodeId, Set<NodeId>> byRouter) {
    return byRouter.entrySet().stream()
        .map(
            entry ->
                Turnover.newBuilder()
                    .setRouter(ValueCodec.encode(entry.getKey()))
                    .addAllMembers(ValueCodec.encodeNodes(entry.getValue()))
                    .build())
        .toList();
  }

  private static Map<NodeId, Set<NodeId>> decodeTurnovers(List<Turnover> wire) {
    Map<NodeId, Set<NodeId>> byRouter = new TreeMap<>();
    wire.forEach(
        turnover ->
            byRouter.put(
                ValueCodec.decodeNode(turnover.getRouter()),
                new TreeSet<>(ValueCodec.decodeNodes(turnover.getMembersList()))));
    return byRouter;
  }
}
