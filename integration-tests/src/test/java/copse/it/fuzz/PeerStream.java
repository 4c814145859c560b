package copse.it.fuzz;

import copse.agent.names.Entry;
import copse.agent.neighbour.CircuitReport;
import copse.agent.peer.FrameCodec;
import copse.agent.peer.Greeting;
import copse.agent.peer.PeerException;
import copse.agent.peer.RouterInfo;
import copse.agent.wire.MessageCodec;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.LinkReport;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.DecoderException;
import java.util.List;
import java.util.stream.Stream;

/** The bytes of a peer's connection. */
final class PeerStream {
  private PeerStream() {}

  static List<byte[]> seeds() {
    RouterInfo lyon =
        new RouterInfo(NodeId.parse("10.0.0.2"), "lyon", List.of(Address.parse("fd00::2")));
    LinkReport.Builder report =
        LinkReport.newBuilder().setCost(10).addAddresses(lyon.encode().getAddress());
    ByteBuf stream = Unpooled.buffer();
    Stream.of(
            new Greeting(lyon, "eth1", 1).encode(),
            Frame.newBuilder().setLinkReport(report).build(),
            Frame.newBuilder().setNames(Entry.encode(List.of(new Entry(lyon, 7)))).build())
        .forEach(
            frame -> stream.writeInt(frame.getSerializedSize()).writeBytes(frame.toByteArray()));
    return List.of(ByteBufUtil.getBytes(stream));
  }

  static void read(byte[] input) {
    EmbeddedChannel channel = new EmbeddedChannel(new FrameCodec(System.nanoTime()));
    try {
      channel.writeInbound(Unpooled.wrappedBuffer(input));
    } catch (DecoderException refused) {
      if (!(refused.getCause() instanceof PeerException)) {
        throw refused;
      }
    }
    channel.inboundMessages().forEach(frame -> decode((Frame) frame));
    channel.finishAndReleaseAll();
  }

  private static Object decode(Frame frame) {
    try {
      return switch (frame.getBodyCase()) {
        case LINK_REPORT -> CircuitReport.decode(frame.getLinkReport());
        case NAMES -> Entry.decode(frame.getNames());
        case PAYLOAD -> MessageCodec.decode(frame.getPayload(), NodeId.numbered(0));
        default -> Greeting.decode(frame);
      };
    } catch (PeerException | IllegalArgumentException refused) {
      return refused;
    }
  }
}
