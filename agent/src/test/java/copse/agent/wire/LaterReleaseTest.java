package copse.agent.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.protobuf.UnknownFieldSet;
import copse.core.api.Edit;
import copse.core.network.Message;
import copse.core.protocol.Refresh;
import copse.core.protocol.Response;
import copse.core.value.Bandwidth;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.proto.peer.v1.Payload;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class LaterReleaseTest {
  private static final NodeId HERE = NodeId.numbered(0);
  private static final UnknownFieldSet NEW_FIELD =
      UnknownFieldSet.newBuilder()
          .addField(999, UnknownFieldSet.Field.newBuilder().addVarint(1).build())
          .build();

  private static Payload linkClosedFor(int cause) {
    Link link = new Link(NodeId.numbered(0), NodeId.numbered(1));
    Refusal down = new Refusal.LinkClosed(link, Refusal.LinkClosed.Cause.DOWN);
    Payload.Builder wire =
        MessageCodec.encode(new Response(1, new Response.Declined(down))).toBuilder();
    wire.getResponseBuilder().getDeclinedBuilder().getLinkClosedBuilder().setCauseValue(cause);
    return enveloped(wire.build(), HERE);
  }

  private static Payload enveloped(Payload payload, NodeId destination) {
    Payload.Builder wire = Payload.newBuilder();
    wire.getEnvelopeBuilder()
        .setDestination(ValueCodec.encode(destination))
        .addTrail(ValueCodec.encode(NodeId.numbered(7)))
        .setPayload(payload);
    return wire.build();
  }

  private static Optional<Message.Direct> read(Payload wire) {
    return MessageCodec.decodeIfKnown(wire, HERE);
  }

  @Test
  void aRelayPassesOnWhatItCannotRead() {
    Payload.Builder wire =
        enveloped(Payload.newBuilder().setUnknownFields(NEW_FIELD).build(), NodeId.numbered(9))
            .toBuilder();
    wire.getEnvelopeBuilder().addNeeds("protocol-99");

    Message.Direct passing = read(wire.build()).orElseThrow();

    assertThat(MessageCodec.encode(passing)).isEqualTo(wire.build());
    assertThat(passing.kind()).isEqualTo("unknown");
  }

  @Test
  void settingsKeepTheFieldsThatAreUnknownHere() {
    var wire =
        ValueCodec.encode(SampleValues.plan("video", 1).version().spec()).toBuilder()
            .setProtocol(99)
            .setUnknownFields(NEW_FIELD);
    wire.getGoalBuilder().setUnknownFields(NEW_FIELD);
    wire.getMembersBuilder(1).setUnknownFields(NEW_FIELD);

    GroupSpec resized =
        new Edit.Resize(new Bandwidth(9000)).applyTo(ValueCodec.decode(wire.build()));

    assertThat(ValueCodec.encode(resized)).isEqualTo(wire.setBandwidth(9000).build());
  }

  @Test
  void aNewKindIsSkippedAtAnyDepth() {
    Payload kind = Payload.newBuilder().setUnknownFields(NEW_FIELD).build();

    assertThat(read(kind)).isEmpty();
    assertThat(read(enveloped(kind, HERE))).isEmpty();
  }

  @Test
  void aQuestionThatIsNoLongerAskedIsSkipped() {
    Payload.Builder fit = Payload.newBuilder();
    fit.getCallBuilder().getFitBuilder();
    assertThat(read(enveloped(fit.build(), HERE))).isEmpty();
  }

  @Test
  void aNewEnumValueIsSkipped() {
    assertThat(read(linkClosedFor(1))).isPresent();
    assertThat(read(linkClosedFor(99))).isEmpty();
  }

  @Test
  void aKnownMessageWithANewFieldIsRead() {
    Refresh refresh = new Refresh(7, Bandwidth.parse("10M"), Optional.of("no HTB; load it"), false);
    Payload wire = MessageCodec.encode(refresh).toBuilder().setUnknownFields(NEW_FIELD).build();

    assertThat(read(wire)).contains(refresh);
  }

  @Test
  void aMessageThatOnlyLacksSomethingIsMalformed() {
    assertThatIllegalArgumentException().isThrownBy(() -> read(Payload.getDefaultInstance()));
    assertThatIllegalArgumentException().isThrownBy(() -> read(linkClosedFor(0)));
  }
}
