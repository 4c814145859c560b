package copse.agent.peer;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.proto.peer.v1.Frame;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;

/** Cuts a byte stream into frames, within the limits on their size and rate. */
public final class FrameCodec extends ByteToMessageDecoder {
  static final int MAX_HELLO_BYTES = 4096;
  static final int MAX_FRAME_BYTES = 2 << 20;
  static final int FRAMES_PER_SECOND = 20_000;
  static final int FRAMES_IN_A_BURST = 200_000;

  /** A large frame counts as one more for each of these. */
  private static final int BYTES_PER_TOKEN = 1024;

  private static final int TLS_HANDSHAKE_RECORD = 0x1603;
  private static final int TLS_ALERT_RECORD = 0x1503;

  private final TokenBucket allowance;
  private int limitBytes = MAX_HELLO_BYTES;
  private boolean broken;

  public FrameCodec(long nowNanos) {
    allowance = new TokenBucket(FRAMES_PER_SECOND, FRAMES_IN_A_BURST, nowNanos);
  }

  static ByteBuf encode(Frame frame, ByteBufAllocator allocator) {
    int size = frame.getSerializedSize();
    ByteBuf bytes = allocator.ioBuffer(Integer.BYTES + size).writeInt(size);
    try {
      CodedOutputStream out = CodedOutputStream.newInstance(bytes.nioBuffer(Integer.BYTES, size));
      frame.writeTo(out);
      out.flush();
    } catch (IOException tooSmall) {
      throw new UncheckedIOException(tooSmall);
    }
    return bytes.writerIndex(Integer.BYTES + size);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    if (broken) {
      in.skipBytes(in.readableBytes());
      return;
    }
    try {
      next(in, context.executor().ticker().nanoTime()).ifPresent(out::add);
    } catch (PeerException bad) {
      broken = true;
      throw bad;
    }
  }

  private Optional<Frame> next(ByteBuf in, long nowNanos) {
    if (in.readableBytes() < Integer.BYTES) {
      return Optional.empty();
    }
    long size = in.getUnsignedInt(in.readerIndex());
    if (size > limitBytes) {
      throw size >> 16 == TLS_HANDSHAKE_RECORD || size >> 16 == TLS_ALERT_RECORD
          ? new PeerException(Fault.CERTIFICATE, "it speaks TLS, and this agent is set to insecure")
          : new PeerException(
              Fault.OVERSIZED, "it sent a frame of " + size + " bytes; the limit is " + limitBytes);
    }
    if (in.readableBytes() < Integer.BYTES + size) {
      return Optional.empty();
    }
    if (!allowance.take(1 + (int) size / BYTES_PER_TOKEN, nowNanos)) {
      throw new PeerException(
          Fault.FLOOD, "it sent more than " + FRAMES_PER_SECOND + " frames a second");
    }
    limitBytes = MAX_FRAME_BYTES;
    try {
      return Optional.of(
          Frame.parseFrom(in.skipBytes(Integer.BYTES).readSlice((int) size).nioBuffer()));
    } catch (InvalidProtocolBufferException bad) {
      throw new PeerException(Fault.MALFORMED, "it sent a frame that is not protobuf");
    }
  }
}
