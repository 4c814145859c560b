package copse.allocator.rtnetlink;

import copse.core.value.Bandwidth;
import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.NetlinkRequest;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;

/**
 * The settings of an HTB class, in the kernel's units, so that what is read equals what was
 * written.
 *
 * @param priority 0 is served first, 7 last
 */
public record HtbClass(int parent, Bucket rate, Bucket ceiling, int quantumBytes, int priority) {
  /** What the top class reads as: the kernel neither uses nor changes a parent's quantum. */
  public static final int ROOT_QUANTUM_BYTES = 1600;

  private static final int TCA_HTB_PARMS = 1;
  private static final int TCA_HTB_RATE64 = 6;
  private static final int TCA_HTB_CEIL64 = 7;
  static final byte TC_LINKLAYER_ETHERNET = 1;
  private static final short LEAST_FRAME_BYTES = 84;
  private static final long U32_MAX = 0xffff_ffffL;

  /**
   * A token bucket, whose depth is a time in ticks of 64 ns.
   *
   * @param overheadBytes charged with each packet; with any, a short frame's padding is too
   */
  public record Bucket(long bytesPerSecond, long ticks, int overheadBytes) {
    private static final long TWO_FRAMES_BYTES = 3200;

    /** A bucket that holds {@code depth} of the rate, and two full frames at least. */
    public static Bucket of(Bandwidth rate, Duration depth, int overheadBytes) {
      long bytesPerSecond = Math.max(1, (rate.bitsPerSecond() + 7) / 8);
      long nanos = Math.max(depth.toNanos(), TWO_FRAMES_BYTES * 1_000_000_000L / bytesPerSecond);
      return new Bucket(bytesPerSecond, Math.min(U32_MAX, nanos / 64), overheadBytes);
    }
  }

  static HtbClass read(int parent, Fields options) {
    Fields parameters = options.attribute(TCA_HTB_PARMS);
    return new HtbClass(
        parent,
        bucket(parameters, options.attribute(TCA_HTB_RATE64), parameters.u32(24)),
        bucket(parameters.after(12), options.attribute(TCA_HTB_CEIL64), parameters.u32(28)),
        parent == Qdisc.ROOT ? ROOT_QUANTUM_BYTES : parameters.u32(32),
        parameters.u32(40));
  }

  private static Bucket bucket(Fields rate, Fields wideRate, int ticks) {
    return new Bucket(
        Math.max(Integer.toUnsignedLong(rate.u32(8)), wideRate.u64(0)),
        Integer.toUnsignedLong(ticks),
        rate.u16(2));
  }

  void write(NetlinkRequest options) {
    byte[] struct = new byte[44];
    ByteBuffer parameters = Bytes.struct(struct);
    for (Bucket bucket : List.of(rate, ceiling)) {
      parameters.put((byte) 0).put(TC_LINKLAYER_ETHERNET).putShort((short) bucket.overheadBytes);
      parameters.putShort((short) 0).putShort(bucket.overheadBytes == 0 ? 0 : LEAST_FRAME_BYTES);
      parameters.putInt((int) Math.min(U32_MAX, bucket.bytesPerSecond));
    }
    parameters.putInt((int) rate.ticks).putInt((int) ceiling.ticks);
    parameters.putInt(quantumBytes).putInt(0).putInt(priority);
    options
        .bytes(TCA_HTB_PARMS, struct)
        .bytes(TCA_HTB_RATE64, Bytes.struct(8).putLong(rate.bytesPerSecond).array())
        .bytes(TCA_HTB_CEIL64, Bytes.struct(8).putLong(ceiling.bytesPerSecond).array());
  }
}
