package copse.agent.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.protobuf.UnknownFieldSet;
import copse.core.protocol.Refresh;
import copse.core.protocol.Response;
import copse.core.value.Bandwidth;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.proto.peer.v1.Payload;
import org.junit.jupiter.api.Test;

class LaterReleaseTest {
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
    return wire.build();
  }

  @Test
  void aNewKindIsSkippedAtAnyDepth() {
    Payload kind = Payload.newBuilder().setUnknownFields(NEW_FIELD).build();
    Payload.Builder relayed = Payload.newBuilder();
    relayed
        .getEnvelopeBuilder()
        .setDestination(ValueCodec.encode(NodeId.numbered(0)))
        .setPayload(kind);

    assertThat(MessageCodec.decodeIfKnown(kind)).isEmpty();
    assertThat(MessageCodec.decodeIfKnown(relayed.build())).isEmpty();
  }

  @Test
  void aNewEnumValueIsSkipped() {
    assertThat(MessageCodec.decodeIfKnown(linkClosedFor(1))).isPresent();
    assertThat(MessageCodec.decodeIfKnown(linkClosedFor(99))).isEmpty();
  }

  @Test
  void aKnownMessageWithANewFieldIsRead() {
    Refresh refresh = new Refresh(7, Bandwidth.parse("10M"), false);
    Payload wire = MessageCodec.encode(refresh).toBuilder().setUnknownFields(NEW_FIELD).build();

    assertThat(MessageCodec.decodeIfKnown(wire)).contains(refresh);
  }

  @Test
  void aMessageThatOnlyLacksSomethingIsMalformed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> MessageCodec.decodeIfKnown(Payload.getDefaultInstance()));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> MessageCodec.decodeIfKnown(linkClosedFor(0)));
  }
}
