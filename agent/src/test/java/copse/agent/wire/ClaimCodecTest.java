package copse.agent.wire;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.protocol.Claim;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.proto.peer.v1.Payload;
import java.util.List;
import org.junit.jupiter.api.Test;

class ClaimCodecTest {
  private static final GroupId FIRST = new GroupId("first", NodeId.numbered(0), 1);
  private static final GroupId SECOND = new GroupId("second", NodeId.numbered(1), 2);

  @Test
  void anAgentThatKnowsOnlySingleClaimsReadsTheFirstGroup() {
    Payload wire = MessageCodec.encode(new Claim(List.of(FIRST, SECOND)));

    assertThat(MessageCodec.open(wire, SampleValues.A))
        .isEqualTo(new Claim(List.of(FIRST, SECOND)));
    assertThat(ValueCodec.decode(wire.getClaim())).isEqualTo(FIRST);
  }

  @Test
  void aSingleClaimIsUnderstood() {
    Payload wire = Payload.newBuilder().setClaim(ValueCodec.encode(FIRST)).build();

    assertThat(MessageCodec.open(wire, SampleValues.A)).isEqualTo(new Claim(List.of(FIRST)));
  }
}
