package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeCounter;
import static copse.agent.wire.ValueCodec.decodeNode;

import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.structure.Structure;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.SortedMap;
import java.util.TreeMap;

/** The versions of a group. */
public final class GroupCodec {
  private GroupCodec() {}

  public static copse.proto.value.v1.Epoch encode(Epoch epoch) {
    var wire = copse.proto.value.v1.Epoch.newBuilder();
    ScheduleCodec.encode(epoch.phase()).ifPresent(wire::setPhase);
    return wire.setRevision(epoch.revision())
        .setBuild(epoch.build())
        .setAuthor(ValueCodec.encode(epoch.author()))
        .build();
  }

  public static Epoch decode(copse.proto.value.v1.Epoch wire) {
    return new Epoch(
        decodeCounter(wire.getRevision()),
        decodeCounter(wire.getBuild()),
        decodeNode(wire.getAuthor()),
        ScheduleCodec.decode(wire.getPhase()));
  }

  public static copse.proto.value.v1.Charter encode(GroupVersion version) {
    return copse.proto.value.v1.Charter.newBuilder()
        .setId(ValueCodec.encode(version.id()))
        .setEpoch(encode(version.epoch()))
        .setSpec(ValueCodec.encode(version.spec()))
        .setDeleted(version.deleted())
        .setDeletedBy(version.deletedBy())
        .build();
  }

  public static GroupVersion decode(copse.proto.value.v1.Charter wire) {
    return new GroupVersion(
        ValueCodec.decode(wire.getId()),
        decode(wire.getEpoch()),
        ValueCodec.decode(wire.getSpec()),
        wire.getDeleted(),
        ValueCodec.printable(wire.getDeletedBy()));
  }

  public static copse.proto.value.v1.Plan encode(Plan plan) {
    var wire =
        copse.proto.value.v1.Plan.newBuilder()
            .setCharter(encode(plan.version()))
            .setBlueprint(StructureCodec.encode(plan.structure()));
    plan.absent()
        .forEach(
            (node, reason) ->
                wire.addAbsent(
                    copse.proto.value.v1.Plan.Absent.newBuilder()
                        .setNode(ValueCodec.encode(node))
                        .setReason(RefusalCodec.encode(reason))));
    plan.displaced().forEach(group -> wire.addDisplaced(ValueCodec.encode(group)));
    plan.sizing().map(RateCodec::encode).ifPresent(wire::addAllSizing);
    return wire.build();
  }

  public static Plan decode(copse.proto.value.v1.Plan wire) {
    GroupVersion version = decode(wire.getCharter());
    Structure structure = StructureCodec.decode(wire.getBlueprint());
    SortedMap<NodeId, Refusal> absent = new TreeMap<>();
    for (var member : wire.getAbsentList()) {
      absent.put(decodeNode(member.getNode()), RefusalCodec.decode(member.getReason()));
    }
    return new Plan(
        version,
        structure,
        absent,
        version
            .spec()
            .memberRates()
            .map(rates -> RateCodec.decodeSizing(wire.getSizingList(), structure.reserved())),
        wire.getDisplacedList().stream().map(ValueCodec::decode).toList());
  }

  public static copse.proto.value.v1.Condition encode(Condition condition) {
    return switch (condition) {
      case INTACT -> copse.proto.value.v1.Condition.CONDITION_INTACT;
      case STRAINED -> copse.proto.value.v1.Condition.CONDITION_STRAINED;
      case BROKEN -> copse.proto.value.v1.Condition.CONDITION_BROKEN;
    };
  }

  public static Condition decode(copse.proto.value.v1.Condition wire) {
    return switch (wire) {
      case CONDITION_INTACT -> Condition.INTACT;
      case CONDITION_STRAINED -> Condition.STRAINED;
      case CONDITION_BROKEN -> Condition.BROKEN;
      case CONDITION_UNSPECIFIED, UNRECOGNIZED ->
          throw new IllegalArgumentException("unknown condition of a structure");
    };
  }
}
