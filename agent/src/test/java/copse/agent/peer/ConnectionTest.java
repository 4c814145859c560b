package copse.agent.peer;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.core.value.Address;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.Hello;
import copse.proto.peer.v1.KeepAlive;
import copse.proto.peer.v1.LinkReport;
import copse.proto.peer.v1.NameDigest;
import copse.routing.table.NextHop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionTest {
  private static final RouterInfo PARIS = Wire.router("paris", "10.0.0.1");
  private static final RouterInfo LYON = Wire.router("lyon", "10.0.0.2", "2001:db8::2");
  private static final Frame HELLO = new Greeting(LYON, "eth7", 1234).encode();
  private static final Frame REPORT =
      Frame.newBuilder().setLinkReport(LinkReport.newBuilder().setCost(5)).build();
  private static final Frame KEEP_ALIVE =
      Frame.newBuilder().setKeepAlive(KeepAlive.getDefaultInstance()).build();

  private final EmbeddedChannel channel = new EmbeddedChannel();
  private final Witness witness = new Witness();

  @BeforeEach
  void open() {
    channel.freezeTime();
    NextHop via = new NextHop("eth1", Address.parse("192.0.2.2"));
    Connection.open(channel, new Greeting(PARIS, "eth1", 0), via, witness);
  }

  @AfterEach
  void release() {
    channel.finishAndReleaseAll();
  }

  private ByteBuf bytes(Frame... frames) {
    ByteBuf all = Unpooled.buffer();
    for (Frame frame : frames) {
      all.writeInt(frame.getSerializedSize()).writeBytes(frame.toByteArray());
    }
    return all;
  }

  private void beats(int count) {
    for (int i = 0; i < count; i++) {
      channel.advanceTimeBy(Connection.BEAT_SECONDS, TimeUnit.SECONDS);
      channel.runPendingTasks();
    }
  }

  private void assertClosed(Fault fault, String reason) {
    channel.runPendingTasks();
    assertThat(channel.isOpen()).isFalse();
    assertThat(witness.endings).hasSize(1);
    assertThat(witness.endings.element().fault()).isEqualTo(fault);
    assertThat(witness.endings.element().reason()).contains(reason);
  }

  private void hello(UnaryOperator<Hello.Builder> change) {
    channel.writeInbound(
        bytes(Frame.newBuilder().setHello(change.apply(HELLO.getHello().toBuilder())).build()));
  }

  @Test
  void framesArriveWholeHoweverTheStreamIsCut() {
    ByteBuf stream = bytes(HELLO, KEEP_ALIVE, REPORT);
    while (stream.isReadable()) {
      channel.writeInbound(stream.readBytes(1));
    }
    assertThat(witness.sessions.element().far()).isEqualTo(new Greeting(LYON, "eth7", 1234));
    assertThat(witness.frames).containsExactly(REPORT);
  }

  @Test
  void aNewerAgentThatStillSpeaksThisVersionIsWelcome() {
    hello(hello -> hello.setNewestVersion(9));
    channel.writeInbound(Unpooled.buffer().writeInt(2).writeByte(15 << 3).writeByte(1));
    assertThat(witness.sessions).hasSize(1);
    assertThat(channel.isOpen()).isTrue();
  }

  @Test
  void versionsThatDoNotOverlapAreNamed() {
    hello(hello -> hello.setOldestVersion(3).setNewestVersion(4));
    assertClosed(Fault.VERSION, "versions 3 to 4 and this agent 1 to 2");
    assertThat(witness.sessions).isEmpty();
  }

  @Test
  void aTwinOfThisRouterIsRefused() {
    hello(hello -> hello.setRouter(PARIS.encode()));
    assertClosed(Fault.IDENTITY, "own address");
  }

  @Test
  void aNameThatCouldForgeALogLineIsRefused() {
    hello(hello -> hello.setRouter(LYON.encode().toBuilder().setName("a\nERROR b")));
    assertClosed(Fault.MALFORMED, "a router's name");
  }

  @Test
  void nothingCountsBeforeTheHello() {
    channel.writeInbound(bytes(REPORT, HELLO, REPORT));
    assertClosed(Fault.MALFORMED, "did not open with a hello");
    assertThat(witness.sessions).isEmpty();
    assertThat(witness.frames).isEmpty();
  }

  @Test
  void aPeerCannotChangeWhoItIs() {
    channel.writeInbound(bytes(HELLO, HELLO));
    assertClosed(Fault.MALFORMED, "hello twice");
  }

  @Test
  void garbageClosesTheConnection() {
    channel.writeInbound(bytes(HELLO).writeInt(4).writeInt(-1).writeBytes(bytes(REPORT)));
    assertClosed(Fault.MALFORMED, "not protobuf");
    assertThat(witness.frames).isEmpty();
  }

  @Test
  void aStrangerGetsLittleRoom() {
    channel.writeInbound(Unpooled.buffer().writeInt(FrameCodec.MAX_HELLO_BYTES + 1));
    assertClosed(Fault.OVERSIZED, "the limit is 4096");
  }

  @ParameterizedTest
  @ValueSource(ints = {FrameCodec.MAX_FRAME_BYTES + 1, -1})
  void anOversizedFrameIsRefusedByItsLengthAlone(int length) {
    channel.writeInbound(bytes(HELLO).writeInt(length));
    assertClosed(Fault.OVERSIZED, Integer.toUnsignedString(length) + " bytes");
  }

  @Test
  void aBurstPassesAndAFloodDoesNot() {
    channel.writeInbound(
        bytes(HELLO).writeZero(Integer.BYTES * (FrameCodec.FRAMES_IN_A_BURST - 1)));
    channel.advanceTimeBy(1, TimeUnit.SECONDS);
    channel.writeInbound(bytes().writeZero(Integer.BYTES * (FrameCodec.FRAMES_PER_SECOND - 1)));
    assertThat(channel.isOpen()).isTrue();
    channel.writeInbound(bytes(REPORT, REPORT));
    assertClosed(Fault.FLOOD, "frames a second");
  }

  @Test
  void badInputThatTheListenerFindsEndsOnlyTheSession() {
    Frame poison = Frame.newBuilder().setNameDigest(NameDigest.getDefaultInstance()).build();
    channel.writeInbound(bytes(HELLO, poison, REPORT));
    assertClosed(Fault.MALFORMED, "boom");
    assertThat(witness.frames).isEmpty();
  }

  @Test
  void keepAlivesHoldASessionOpenAndSilenceEndsIt() {
    channel.writeInbound(bytes(HELLO));
    channel.releaseOutbound();
    beats(Connection.SILENT_BEATS - 1);
    assertThat(channel.outboundMessages())
        .hasSize(4)
        .allMatch(sent -> parse((ByteBuf) sent).getKeepAlive().hasClockMillis());
    channel.writeInbound(bytes(KEEP_ALIVE));
    beats(Connection.SILENT_BEATS - 1);
    assertThat(channel.isOpen()).isTrue();
    beats(1);
    assertClosed(Fault.TIMEOUT, "fell silent");
  }

  private static Frame parse(ByteBuf sent) {
    try {
      return Frame.parseFrom(sent.skipBytes(Integer.BYTES).nioBuffer());
    } catch (InvalidProtocolBufferException malformed) {
      throw new AssertionError(malformed);
    }
  }

  @Test
  void aKeepAliveTellsHowFarThePeersClockIsOff() {
    long ahead = System.currentTimeMillis() + Duration.ofHours(3).toMillis();
    channel.writeInbound(
        bytes(
            HELLO,
            Frame.newBuilder().setKeepAlive(KeepAlive.newBuilder().setClockMillis(ahead)).build()));

    assertThat(witness.sessions.element().clockSkew().orElseThrow())
        .isCloseTo(Duration.ofHours(3), Duration.ofMinutes(1));
  }

  @Test
  void tricklingBytesDoesNotStretchTheHandshake() {
    ByteBuf hello = bytes(HELLO);
    for (int i = 0; i < Connection.SILENT_BEATS; i++) {
      channel.writeInbound(hello.readBytes(1));
      beats(1);
    }
    assertClosed(Fault.TIMEOUT, "never said hello");
  }

  @Test
  void aFrameTooLargeToSendEndsTheSessionWithoutBlamingThePeer() {
    channel.writeInbound(bytes(HELLO));
    ByteString filling = ByteString.copyFrom(new byte[FrameCodec.MAX_FRAME_BYTES]);
    witness
        .sessions
        .element()
        .send(
            Frame.newBuilder()
                .setLinkReport(LinkReport.newBuilder().addAddresses(filling))
                .build());
    assertClosed(Fault.UNSENDABLE, "too large to send");
    assertThat(Fault.UNSENDABLE.isRejection()).isFalse();
  }
}
