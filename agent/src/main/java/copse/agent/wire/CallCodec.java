package copse.agent.wire;

import com.google.protobuf.ByteString;
import copse.core.api.Edit;
import copse.core.group.Epoch;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.value.Author;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.GroupSetting;
import copse.core.value.Invariant;
import copse.core.value.Payload;
import copse.core.value.Priority;
import copse.core.value.Slot;
import copse.proto.peer.v1.Call.Amend;
import copse.proto.peer.v1.Call.Version;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Collectors;

/** Questions to distant routers, and their answers. */
final class CallCodec {
  private static final String SETTING = "SETTING_";

  private CallCodec() {}

  static copse.proto.peer.v1.Call encode(Call call) {
    var wire = copse.proto.peer.v1.Call.newBuilder().setSerial(call.serial());
    if (call.question() instanceof Call.Sync sync) {
      wire.setSync(StatusCodec.encode(sync.status()));
    } else if (call.question() instanceof Call.End end) {
      wire.setEnd(version(end.group(), end.epoch()).toBuilder().setDeletedBy(end.by()));
    } else if (call.question() instanceof Call.Verify verify) {
      wire.setCheck(version(verify.group(), verify.epoch()));
    } else if (call.question() instanceof Call.Establish establish) {
      wire.getEstablishBuilder()
          .setGroup(ValueCodec.encode(establish.group()))
          .setSpec(ValueCodec.encode(establish.spec()))
          .setDryRun(establish.dryRun())
          .setScenario(establish.scenario());
    } else if (call.question() instanceof Call.Amend amend) {
      wire.setAmend(encode(amend));
    } else if (call.question() instanceof Call.Suppose suppose) {
      wire.setSuppose(RoomCodec.encode(suppose));
    } else if (call.question() instanceof Call.Time) {
      wire.getTimeBuilder();
    } else if (call.question() instanceof Call.Forward forward) {
      wire.setForward(ByteString.copyFrom(forward.request().bytes()));
    } else if (call.question() instanceof Call.Overdue overdue) {
      wire.setOverdue(ValueCodec.encode(overdue.group()));
    } else if (call.question() instanceof Call.HowOld howOld) {
      wire.setHowOld(ValueCodec.encode(howOld.group()));
    } else if (call.question() instanceof Call.Measure measure) {
      wire.setMeter(ValueCodec.encode(measure.group()));
    } else if (call.question() instanceof Call.Diagnose diagnose) {
      wire.setDiagnose(ValueCodec.encode(diagnose.group()));
    } else if (call.question() instanceof Call.Probe probe) {
      wire.setSound(ProbeCodec.encode(probe));

    } else if (call.question() instanceof Call.Count count) {
      wire.setCount(DeliveryCodec.encode(count));
    } else if (call.question() instanceof Call.Trial trial) {
      wire.setTrial(RoomCodec.encode(trial));

    } else {
      throw Invariant.unhandled(call.question());
    }
    return wire.build();
  }

  static Call decode(copse.proto.peer.v1.Call wire) {
    Call.Question question =
        switch (wire.getQuestionCase()) {
          case SYNC -> new Call.Sync(StatusCodec.decode(wire.getSync()));
          case END ->
              new Call.End(
                  ValueCodec.decode(wire.getEnd().getGroup()),
                  GroupCodec.decode(wire.getEnd().getEpoch()),
                  ValueCodec.printable(wire.getEnd().getDeletedBy()));
          case CHECK ->
              new Call.Verify(
                  ValueCodec.decode(wire.getCheck().getGroup()),
                  GroupCodec.decode(wire.getCheck().getEpoch()));
          case ESTABLISH ->
              new Call.Establish(
                  ValueCodec.decode(wire.getEstablish().getGroup()),
                  ValueCodec.decode(wire.getEstablish().getSpec()),
                  wire.getEstablish().getDryRun(),
                  wire.getEstablish().getScenario());
          case AMEND -> decode(wire.getAmend());
          case SUPPOSE -> RoomCodec.decode(wire.getSuppose());
          case TIME -> new Call.Time();
          case FORWARD -> new Call.Forward(new Payload(wire.getForward().toByteArray()));
          case OVERDUE -> new Call.Overdue(ValueCodec.decode(wire.getOverdue()));

          case DIAGNOSE -> new Call.Diagnose(ValueCodec.decode(wire.getDiagnose()));
          case SOUND -> ProbeCodec.decode(wire.getSound());
          case COUNT -> DeliveryCodec.decode(wire.getCount());
          case MAKE_ROOM -> RoomCodec.decode(wire.getMakeRoom());
          case TRIAL -> RoomCodec.decode(wire.getTrial());
          case HOW_OLD -> new Call.HowOld(ValueCodec.decode(wire.getHowOld()));
          case METER -> new Call.Measure(ValueCodec.decode(wire.getMeter()));
          case FIT, QUESTION_NOT_SET ->
              throw new IllegalArgumentException("a call of an unknown kind");
        };
    return new Call(wire.getSerial(), question);
  }

  static copse.proto.peer.v1.Response encode(Response response) {
    var wire = copse.proto.peer.v1.Response.newBuilder().setSerial(response.serial());
    if (response.result() instanceof Response.Known known) {
      wire.setKnown(StatusCodec.encode(known.group()));
    } else if (response.result() instanceof Response.Findings findings) {
      wire.getFindingsBuilder().addAllProblems(findings.problems());
    } else if (response.result() instanceof Response.Declined declined) {
      wire.setDeclined(RefusalCodec.encode(declined.refusal()));
    } else if (response.result() instanceof Response.Misfits misfits) {
      wire.getMisfitsBuilder().addAllLinks(RateCodec.encodeMisfits(misfits.links()));
    } else if (response.result() instanceof Response.Measured measured) {
      wire.setMetered(RateCodec.encode(measured.usage()));
    } else if (response.result() instanceof Response.Probed probed) {
      wire.setSounded(ProbeCodec.encode(probed.answer()));
    } else if (response.result() instanceof Response.Shortages shortages) {
      wire.setShortages(RoomCodec.encode(shortages));
    } else if (response.result() instanceof Response.Aged aged) {
      wire.getAgedBuilder()
          .setMillis(aged.age().toMillis())
          .setCertain(aged.certain())
          .setAtLeastMillis(aged.atLeast().toMillis());
    } else if (response.result() instanceof Response.Counted counted) {
      wire.setCounted(DeliveryCodec.encode(counted));
    } else if (response.result() instanceof Response.Timed timed) {
      wire.setTimed(Math.max(0, timed.time().toEpochMilli()));
    } else if (response.result() instanceof Response.Forwarded served) {
      wire.setForwarded(ByteString.copyFrom(served.answer().bytes()));
    } else if (response.result() instanceof Response.Noted) {
      wire.setNoted(copse.proto.peer.v1.Response.Noted.getDefaultInstance());
    } else if (response.result() instanceof Response.Unanswered) {
      throw new AssertionError("a missing answer is not sent");
    } else {
      throw Invariant.unhandled(response.result());
    }
    return wire.build();
  }

  static Response decode(copse.proto.peer.v1.Response wire) {
    Response.Result result =
        switch (wire.getResultCase()) {
          case KNOWN -> new Response.Known(StatusCodec.decode(wire.getKnown()));
          case AGED ->
              new Response.Aged(
                  Duration.ofMillis(ValueCodec.decodeCounter(wire.getAged().getMillis())),
                  wire.getAged().getCertain(),
                  Duration.ofMillis(ValueCodec.decodeCounter(wire.getAged().getAtLeastMillis())));
          case TIMED ->
              new Response.Timed(
                  Instant.ofEpochMilli(
                      ValueCodec.inRange(wire.getTimed(), Slot.NEVER.toEpochMilli(), "time")));
          case FORWARDED -> new Response.Forwarded(new Payload(wire.getForwarded().toByteArray()));
          case NOTED -> new Response.Noted();
          case FINDINGS ->
              new Response.Findings(
                  wire.getFindings().getProblemsList().stream()
                      .map(ValueCodec::printable)
                      .toList());
          case DECLINED -> new Response.Declined(RefusalCodec.decode(wire.getDeclined()));
          case MISFITS ->
              new Response.Misfits(RateCodec.decodeMisfits(wire.getMisfits().getLinksList()));
          case SOUNDED -> new Response.Probed(ProbeCodec.decode(wire.getSounded()));
          case COUNTED -> DeliveryCodec.decode(wire.getCounted());
          case SHORTAGES -> RoomCodec.decode(wire.getShortages());
          case METERED -> new Response.Measured(RateCodec.decode(wire.getMetered()));
          case RESULT_NOT_SET ->
              throw new IllegalArgumentException("a response of an unknown kind");
        };
    return new Response(wire.getSerial(), result);
  }

  private static Version version(GroupId group, Epoch epoch) {
    return Version.newBuilder()
        .setGroup(ValueCodec.encode(group))
        .setEpoch(GroupCodec.encode(epoch))
        .build();
  }

  private static Amend.Builder encode(Call.Amend amend) {
    Amend.Builder wire = encodeEdit(amend.edit());
    amend.author().maxRate().map(Bandwidth::bitsPerSecond).ifPresent(wire::setMaxRate);
    return wire.setGroup(ValueCodec.encode(amend.group()))
        .setDryRun(amend.dryRun())
        .setScenario(amend.scenario())
        .setAuthor(amend.author().name())
        .setHighestPriority(amend.author().highest().level());
  }

  private static Call.Amend decode(Amend wire) {
    return new Call.Amend(
        ValueCodec.decode(wire.getGroup()),
        decodeEdit(wire),
        wire.getDryRun(),
        wire.getScenario(),
        new Author(
            ValueCodec.printable(wire.getAuthor()),
            Optional.of(ValueCodec.decodeBandwidth(wire.getMaxRate()))
                .filter(any -> wire.hasMaxRate()),
            new Priority(wire.getHighestPriority())));
  }

  private static Amend.Builder encodeEdit(Edit edit) {
    Amend.Builder wire = Amend.newBuilder();
    if (edit instanceof Edit.Join join) {
      wire.getJoinBuilder().addAllMembers(join.members().stream().map(ValueCodec::encode).toList());
      if (join.hasRates()) {
        wire.getJoinBuilder().setRates(RateCodec.encode(join.send(), join.receive()));
      }
    } else if (edit instanceof Edit.Rerate rerate) {
      wire.setRerate(RateCodec.encode(rerate.send(), rerate.receive()));
    } else if (edit instanceof Edit.Leave leave) {
      wire.getLeaveBuilder().addAllMembers(ValueCodec.encodeNodes(leave.members()));
    } else if (edit instanceof Edit.Resize resize) {
      wire.setResize(resize.bandwidth().bitsPerSecond());
    } else if (edit instanceof Edit.Update update) {
      wire.getUpdateBuilder()
          .setWanted(ValueCodec.encode(update.wanted()))
          .setFromNow(update.fromNow())
          .addAllSettings(
              update.settings().stream()
                  .sorted()
                  .map(setting -> Amend.Update.Setting.valueOf(SETTING + setting))
                  .toList());
    } else if (edit instanceof Edit.Reoptimize) {
      wire.setReoptimize(Amend.Reoptimize.getDefaultInstance());
    } else {
      throw Invariant.unhandled(edit);
    }
    return wire;
  }

  private static Edit decodeEdit(Amend wire) {
    return switch (wire.getEditCase()) {
      case JOIN ->
          new Edit.Join(
              wire.getJoin().getMembersList().stream().map(ValueCodec::decode).toList(),
              RateCodec.decode(wire.getJoin().getRates().getSend()),
              RateCodec.decode(wire.getJoin().getRates().getReceive()));
      case RERATE ->
          new Edit.Rerate(
              RateCodec.decode(wire.getRerate().getSend()),
              RateCodec.decode(wire.getRerate().getReceive()));
      case LEAVE -> new Edit.Leave(ValueCodec.decodeNodes(wire.getLeave().getMembersList()));
      case RESIZE -> new Edit.Resize(ValueCodec.decodeBandwidth(wire.getResize()));
      case UPDATE ->
          new Edit.Update(
              ValueCodec.decode(wire.getUpdate().getWanted()),
              wire.getUpdate().getSettingsList().stream()
                  .map(setting -> GroupSetting.valueOf(setting.name().replace(SETTING, "")))
                  .collect(Collectors.toSet()),
              wire.getUpdate().getFromNow());
      case REOPTIMIZE -> new Edit.Reoptimize();
      case EDIT_NOT_SET -> throw new IllegalArgumentException("a change of an unknown kind");
    };
  }
}
