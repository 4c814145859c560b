package copse.lab.traffic;

import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import java.time.Duration;

/**
 * A stream to send. One that is faster than a link is a flood.
 *
 * @param rate counts whole Ethernet frames, as a reservation does
 */
public record Flow(End from, End to, Bandwidth rate, Duration duration) {
  static final int PAYLOAD_BYTES = 1200;

  private static final Bandwidth HIGHEST_RATE = Bandwidth.parse("1gbit");
  private static final Duration LONGEST = Duration.ofMinutes(10);
  private static final int MOST_PACKETS = 10_000_000;

  /** An address in one of the lab's namespaces. */
  public record End(String netns, Address address) {
    public static End router(Layout layout, Addressing plan, LabRouter router) {
      return new End(layout.netns(router), plan.loopback(router));
    }

    public static End host(Layout layout, Addressing plan, LabRouter router) {
      return new End(layout.hostNetns(router), plan.host(router));
    }
  }

  /** A stream from one router's agent address to another's. */
  public static Flow between(
      Layout layout, LabRouter from, LabRouter to, Bandwidth rate, Duration duration) {
    Addressing plan = layout.options().addressings().get(0);
    return new Flow(End.router(layout, plan, from), End.router(layout, plan, to), rate, duration);
  }

  public Flow {
    if (rate.exceeds(HIGHEST_RATE) || duration.compareTo(LONGEST) > 0) {
      throw new IllegalArgumentException(
          "a stream is limited to " + HIGHEST_RATE + " and " + LONGEST.toMinutes() + " minutes");
    }
    long packets = duration.toMillis() * rate.bitsPerSecond() / 1000 / frameBits(to);
    if (packets < 1 || packets > MOST_PACKETS) {
      throw new IllegalArgumentException(
          "a stream has 1 to " + MOST_PACKETS + " packets, and this one would have " + packets);
    }
  }

  /** The size of one packet on a link, with its UDP, IP and Ethernet headers. */
  public int frameBits() {
    return frameBits(to);
  }

  private static int frameBits(End to) {
    return 8 * (PAYLOAD_BYTES + 8 + (to.address().isV4() ? 20 : 40) + 14);
  }

  Duration interval() {
    return Duration.ofSeconds(frameBits()).dividedBy(rate.bitsPerSecond());
  }
}
