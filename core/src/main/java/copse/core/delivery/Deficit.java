package copse.core.delivery;

import copse.core.value.Bandwidth;
import copse.core.value.Volume;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Proves loss from a count of what went in and a count of what came out.
 *
 * <p>The two are never read at the same instant. So what went in is read before and after what came
 * out, and their true difference lies between the two results. Loss is what the lower bound comes
 * to exceed an earlier upper one by. That never overstates it, and is exact once traffic pauses.
 */
final class Deficit {
  private static final int ROUNDS = 5;
  private static final int LEAST_PACKETS = 5;

  /**
   * What a packet loses when a port merges it with another, or a fragment when it is reassembled.
   */
  private static final int UDP_HEADERS = 48;

  private static final int TCP_HEADERS = 100;

  /** What a rate counts of each packet beyond its IP header. */
  private static final int FRAMING = 38;

  /** Three counts, in the order in which they were read. */
  record Reading(Volume before, Volume out, Volume after, long tcpPackets, Instant at) {
    Volume low() {
      return before.minus(out);
    }

    Volume high() {
      return after.minus(out);
    }
  }

  private record Round(long offered, long lost, boolean hadTcp, Bandwidth delivered) {}

  /**
   * Packets that a busy router has yet to look at are not lost, so a deficit must last two rounds.
   */
  private static final class Bounds {
    long ceiling;
    long lastLow;

    Bounds(long low, long high) {
      ceiling = high;
      lastLow = low;
    }

    long advance(long low, long high) {
      ceiling = Math.min(ceiling, high);
      long more = Math.max(0, Math.min(low, lastLow) - ceiling);
      ceiling += more;
      lastLow = low;
      return more;
    }
  }

  /** The bytes that are missing beyond the headers of the missing packets. Merging loses none. */
  private static final class Content {
    final int headers;
    final Bounds bounds;

    Content(int headers, Reading first) {
      this.headers = headers;
      bounds = new Bounds(beyond(first.low(), first.high()), beyond(first.high(), first.low()));
    }

    /** How many more packets' worth is proven missing. */
    double advance(Reading next, double meanBytes) {
      return bounds.advance(beyond(next.low(), next.high()), beyond(next.high(), next.low()))
          / Math.max(1, meanBytes - headers);
    }

    private long beyond(Volume bytes, Volume packets) {
      return bytes.bytes() - headers * packets.packets();
    }
  }

  private final Bounds packets;
  private final Content ofUdp;
  private final Content ofTcp;
  private final Deque<Round> rounds = new ArrayDeque<>();
  private Reading last;
  private double meanBytes = 1;

  /** Packets that are missing, and not yet counted as lost. They may have been merged. */
  private long missing;

  /** The same of payload, in packets of the mean size. */
  private double missingPayload;

  Deficit(Reading first) {
    last = first;
    packets = new Bounds(first.low().packets(), first.high().packets());
    ofUdp = new Content(UDP_HEADERS, first);
    ofTcp = new Content(TCP_HEADERS, first);
  }

  /** Returns how many more packets are proven lost. */
  long advance(Reading next) {
    Volume in = next.before.minus(last.before);
    Volume out = next.out.minus(last.out);
    boolean hadTcp = next.tcpPackets > last.tcpPackets;
    boolean hasTcp = hadTcp || rounds.stream().anyMatch(Round::hadTcp);
    meanBytes = in.packets() > 0 ? (double) in.bytes() / in.packets() : meanBytes;
    double udp = ofUdp.advance(next, meanBytes);
    double tcp = ofTcp.advance(next, meanBytes);
    missing += packets.advance(next.low().packets(), next.high().packets());
    missingPayload += hasTcp ? tcp : udp;
    long lost = takeLost(hasTcp);
    long millis = Math.max(1, Duration.between(last.at, next.at).toMillis());
    double rate = Math.max(0, out.bytes() + FRAMING * out.packets()) * 8000.0 / millis;
    rounds.addLast(
        new Round(
            Math.max(0, in.packets()),
            lost,
            hadTcp,
            new Bandwidth((long) Math.min(rate, (double) Bandwidth.MAX.bitsPerSecond()))));
    if (rounds.size() > ROUNDS) {
      rounds.removeFirst();
    }
    last = next;
    return lost;
  }

  /**
   * Fewer packets with the same payload are no loss. So where packets may have been merged, only as
   * many are lost as the missing payload would fill.
   */
  private long takeLost(boolean hasTcp) {
    boolean mayBeMerged = hasTcp || 2 * missingPayload <= missing;
    long lost = mayBeMerged ? Math.min(missing, (long) missingPayload) : missing;
    missing -= lost;
    missingPayload = missing == 0 ? 0 : missingPayload - lost;
    return lost;
  }

  /** In the last few rounds. */
  long lost() {
    return rounds.stream().mapToLong(Round::lost).sum();
  }

  /** In the same. */
  long offered() {
    return Math.max(lost(), rounds.stream().mapToLong(Round::offered).sum());
  }

  /** Whether half of all packets are being lost. */
  boolean isHeavy() {
    return lost() >= LEAST_PACKETS && 2 * lost() >= offered();
  }

  /** Whether the loss is more than a passing one: heavy, or 1% in most rounds, or any in all. */
  boolean isLasting() {
    long lossy = rounds.stream().filter(round -> round.lost > 0).count();
    return isHeavy()
        || lossy == ROUNDS
        || (2 * lossy > ROUNDS && lost() >= LEAST_PACKETS && 100 * lost() >= offered());
  }

  /** Whether so much came out that all the loss may be of what went beyond it. */
  boolean hasDelivered(Bandwidth rate) {
    return !rate.isZero() && rounds.stream().anyMatch(round -> !rate.exceeds(round.delivered));
  }
}
