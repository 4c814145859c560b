package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeDistance;

import copse.core.search.Step;
import copse.core.search.lean.Election;
import copse.proto.peer.v1.LeanStep;
import java.util.Optional;

/** The steps that only the lean algorithm takes. */
final class SearchLeanCodec {
  private SearchLeanCodec() {}

  /** Empty for a step of another kind. */
  static Optional<LeanStep> encode(Step step) {
    if (!(step instanceof Election.Appointment appointment)) {
      return Optional.empty();
    }
    LeanStep.Appointment.Builder wire =
        LeanStep.Appointment.newBuilder()
            .setRequest(SearchCodec.encode(appointment.request()))
            .setBackbone(StructureCodec.encode(appointment.backbone()));
    for (Election.Totals totals : appointment.totals()) {
      wire.addTotalsBuilder().setSum(totals.sum().cost()).setFarthest(totals.farthest().cost());
    }
    return Optional.of(LeanStep.newBuilder().setAppointment(wire).build());
  }

  static Step decode(LeanStep wire) {
    if (!wire.hasAppointment()) {
      throw SearchCodec.unknown("step of lean");
    }
    LeanStep.Appointment appointment = wire.getAppointment();
    return new Election.Appointment(
        SearchCodec.decode(appointment.getRequest()),
        appointment.getTotalsList().stream()
            .map(
                totals ->
                    new Election.Totals(
                        decodeDistance(totals.getSum()), decodeDistance(totals.getFarthest())))
            .toList(),
        StructureCodec.decode(appointment.getBackbone()));
  }
}
