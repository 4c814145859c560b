package copse.agent.wire;

import copse.core.group.Plan;
import copse.core.protocol.Health;
import copse.core.protocol.Status;
import copse.proto.peer.v1.GroupStatus;
import java.util.Optional;

/** What routers tell each other of a group's version and condition. */
final class StatusCodec {
  private StatusCodec() {}

  static GroupStatus encode(Status status) {
    GroupStatus.Builder wire =
        GroupStatus.newBuilder().setCondition(GroupCodec.encode(status.condition()));
    status
        .plan()
        .ifPresentOrElse(
            plan -> wire.setPlan(GroupCodec.encode(plan)),
            () -> wire.setCharter(GroupCodec.encode(status.version())));
    return wire.build();
  }

  static Status decode(GroupStatus wire) {
    Optional<Plan> plan =
        wire.hasPlan() ? Optional.of(GroupCodec.decode(wire.getPlan())) : Optional.empty();
    return new Status(
        plan.map(Plan::version).orElseGet(() -> GroupCodec.decode(wire.getCharter())),
        plan,
        GroupCodec.decode(wire.getCondition()));
  }

  static copse.proto.peer.v1.Health encode(Health health) {
    var wire =
        copse.proto.peer.v1.Health.newBuilder()
            .setGroup(ValueCodec.encode(health.group()))
            .setEpoch(GroupCodec.encode(health.epoch()))
            .setCondition(GroupCodec.encode(health.condition()));
    health.failed().forEach(link -> wire.addFailed(ValueCodec.encode(link)));
    health.cause().map(RefusalCodec::encode).ifPresent(wire::setCause);
    return wire.build();
  }

  static Health decode(copse.proto.peer.v1.Health wire) {
    return new Health(
        ValueCodec.decode(wire.getGroup()),
        GroupCodec.decode(wire.getEpoch()),
        GroupCodec.decode(wire.getCondition()),
        wire.hasCause() ? Optional.of(RefusalCodec.decode(wire.getCause())) : Optional.empty(),
        ValueCodec.decodeLinks(wire.getFailedList()));
  }
}
