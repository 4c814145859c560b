package copse.core.value;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneOffsetTransition;
import java.util.Arrays;
import java.util.Optional;

/**
 * When a group runs: once, or in a series of slots that has no end. Times are whole seconds.
 *
 * @param from the start of the first slot, unless that is at once
 * @param until the end of the first slot, if it has one
 * @param every the time from one slot's start to the next. If that is whole days, the slots keep
 *     their local hours in {@code zone}.
 */
public record Schedule(
    Optional<Instant> from, Optional<Instant> until, Optional<Duration> every, ZoneId zone) {
  private static final Duration DAY = ChronoUnit.DAYS.getDuration();

  public Schedule {
    from = from.map(Schedule::check);
    until = until.map(Schedule::check);
    zone = zone.normalized();
    require(
        every.isEmpty() || (from.isPresent() && until.isPresent()),
        "--every repeats a slot, so it needs --from and --until");
    require(from.isPresent() || until.isPresent(), "a booking needs --from or --until");
    Duration length = Duration.between(from.orElse(Slot.EVER), until.orElse(Slot.NEVER));
    require(length.compareTo(Duration.ZERO) > 0, "--until must be later than --from");
    if (every.isPresent()) {
      Duration period = every.get();
      require(
          period.toNanosPart() == 0
              && period.compareTo(Limits.SHORTEST_PERIOD) >= 0
              && period.compareTo(Limits.BOOKING_AHEAD) <= 0,
          "--every must be whole seconds, from %d s to %d days"
              .formatted(Limits.SHORTEST_PERIOD.toSeconds(), Limits.BOOKING_AHEAD.toDays()));
      require(
          length.compareTo(period) < 0,
          "a slot must be shorter than --every; --until is the end of the first slot, not of the series");
    }
  }

  public static Schedule once(Instant from, Instant until) {
    return new Schedule(Optional.of(from), Optional.of(until), Optional.empty(), ZoneOffset.UTC);
  }

  private static Instant check(Instant time) {
    require(
        time.getEpochSecond() > Slot.EVER.getEpochSecond() && time.isBefore(Slot.NEVER),
        time + " is not a time that can be booked");
    return time.truncatedTo(ChronoUnit.SECONDS);
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  /** Slots are numbered from 0. */
  public Optional<Slot> slot(long number) {
    Slot first = first();
    if (number == 0 || every.isEmpty()) {
      return Optional.of(first).filter(any -> number == 0);
    }
    Duration later = every.get().multipliedBy(number);
    if (every.get().toSeconds() % DAY.toSeconds() != 0 || zone instanceof ZoneOffset) {
      return Optional.of(new Slot(first.start().plus(later), first.end().plus(later)));
    }
    LocalDateTime opens = LocalDateTime.ofInstant(first.start(), zone).plus(later);
    Instant start = reached(opens);
    Instant end = reached(LocalDateTime.ofInstant(first.end(), zone).plus(later));
    if (end.isAfter(start)) {
      return Optional.of(new Slot(start, end));
    }
    // All of it lies in the hour that the clocks skip.
    return Optional.of(new Slot(start, start.plus(Duration.between(first.start(), first.end()))));
  }

  /** When local clocks first show a time, or jump past it. So slots that adjoin always do. */
  private Instant reached(LocalDateTime time) {
    ZoneOffsetTransition change = zone.getRules().getTransition(time);
    return change != null && change.isGap() ? change.getInstant() : time.atZone(zone).toInstant();
  }

  /** The start and the end of each of some slots, in seconds since 1970. */
  public long[] edges(long first, int count) {
    long period = every.map(Duration::toSeconds).orElse(0L);
    long[] edges = new long[2 * count];
    long steadyUntil = 0;
    for (int next = 0; next < edges.length; next += 2) {
      if (next > 0 && edges[next - 1] + period < steadyUntil) {
        edges[next] = edges[next - 2] + period;
        edges[next + 1] = edges[next - 1] + period;
      } else {
        // Only near a change of the zone's clocks do slots not simply follow each other.
        Slot slot = slot(first + next / 2).orElse(null);
        if (slot == null) {
          return Arrays.copyOf(edges, next);
        }
        edges[next] = slot.start().getEpochSecond();
        edges[next + 1] = slot.end().getEpochSecond();
        ZoneOffsetTransition change = zone.getRules().nextTransition(slot.start().minus(DAY));
        steadyUntil = change == null ? Long.MAX_VALUE : change.toEpochSecond() - DAY.toSeconds();
      }
    }
    return edges;
  }

  /** How many slots have ended by a time, which is the number of the one under way or next. */
  public long endedBy(Instant time) {
    Duration sinceFirst = Duration.between(first().end(), time);
    long ended = every.map(period -> Math.max(0, sinceFirst.dividedBy(period) - 1)).orElse(0L);
    while (slot(ended).filter(slot -> !slot.end().isAfter(time)).isPresent()) {
      ended++;
    }
    return ended;
  }

  /** The slot that is under way at a time, or else the next. */
  public Optional<Slot> slotAfter(Instant time) {
    return slot(endedBy(time));
  }

  /** The same, earlier or later. */
  public Schedule startingAt(Instant start) {
    Duration shift = Duration.between(from.orElseThrow(), start);
    return new Schedule(
        Optional.of(start),
        until.map(end -> end.plus(shift)).filter(Slot.NEVER::isAfter),
        every,
        zone);
  }

  private Slot first() {
    return new Slot(from.orElse(Slot.EVER), until.orElse(Slot.NEVER));
  }
}
