package copse.core.value;

import java.time.Duration;

/** The largest input that an agent accepts. */
public final class Limits {
  public static final int MEMBERS = 1000;
  public static final int PREFIXES_PER_MEMBER = 16;
  public static final int PREFIXES_PER_GROUP = 1024;
  public static final int MATCHES = 16;
  public static final int MULTICAST_RANGES = 16;

  /** Of one group, at a site or behind a link. With more, all of its multicast goes there. */
  public static final int CHANNELS = 1024;

  public static final int GROUPS_PER_ROUTER = 4096;
  public static final int OPERATIONS_IN_FLIGHT = 1024;
  public static final Bandwidth LEAST_BANDWIDTH = new Bandwidth(8_000);
  public static final Duration LONGEST_LIFETIME = Duration.ofDays(3650);

  /** Of groups with a set start, at one router. */
  public static final int BOOKINGS_PER_ROUTER = 16_384;

  /** Of all those together, within {@link #SERIES_AHEAD}. */
  public static final int SLOTS_PER_ROUTER = 1_500_000;

  /** The latest that a booking may start. */
  public static final Duration BOOKING_AHEAD = Duration.ofDays(366);

  /** How far a series is promised: any two are then compared over a year at least. */
  public static final Duration SERIES_AHEAD = BOOKING_AHEAD.multipliedBy(2);

  public static final Duration SHORTEST_PERIOD = Duration.ofSeconds(10);

  /** A series that repeats more often than this keeps its links booked between its slots. */
  public static final Duration SHORTEST_LENDING_PERIOD = Duration.ofHours(1);

  private Limits() {}
}
