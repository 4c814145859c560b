package copse.core.ledger;

import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.Duplex;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Priority;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The committed bookings on one link. */
final class Account {
  private final SortedMap<GroupId, Entry> entries = new TreeMap<>();
  private final Map<Direction, RunningSum> totals =
      Map.of(Direction.OUT, new RunningSum(), Direction.IN, new RunningSum());
  private final Sieve<Entry> byPriority = new Sieve<>();
  private Duplex running = Duplex.ZERO;
  private int booked;
  private int exclusive;

  /** As this router sees it. */
  enum Direction {
    OUT,
    IN;

    long of(Duplex rates) {
      return (this == OUT ? rates.out() : rates.in()).bitsPerSecond();
    }
  }

  /** What one group has. */
  record Entry(Demand demand, Slots slots, Duplex rates, boolean standby) {
    static Entry of(Booking booking, Slots slots, NodeId neighbour) {
      return new Entry(
          booking.demand(),
          slots,
          booking.toward(neighbour),
          booking.standby().contains(neighbour));
    }

    Profile profile(Direction direction) {
      return Profile.of(slots, direction.of(rates));
    }
  }

  void add(Entry entry) {
    Invariant.holds(
        entries.put(entry.demand.group(), entry) == null, "a group is charged once on a link");
    byPriority.add(entry, Sieve.Outline.of(1L << entry.demand.priority().level(), entry.slots));
    running = running.plus(now(entry));
    count(entry, 1);
  }

  void remove(GroupId group) {
    Invariant.holds(entries.containsKey(group), "only what was charged is released");
    Entry entry = Objects.requireNonNull(entries.remove(group));
    byPriority.remove(entry);
    running = running.minus(now(entry));
    count(entry, -1);
  }

  private void count(Entry entry, int sign) {
    totals.forEach((direction, sum) -> sum.add(entry.slots, sign * direction.of(entry.rates)));
    booked += entry.demand.term().isBooked() ? sign : 0;
    exclusive += entry.demand.exclusive() ? sign : 0;
  }

  private static Duplex now(Entry entry) {
    return entry.slots.contains(Slots.PRESENT) ? entry.rates : Duplex.ZERO;
  }

  /** What the groups that run have. */
  Duplex running() {
    return running;
  }

  Profile total(Direction direction) {
    return Objects.requireNonNull(totals.get(direction)).total();
  }

  Profile heldBy(GroupId group, Direction direction) {
    Entry entry = entries.get(group);
    return entry == null ? Profile.ZERO : entry.profile(direction);
  }

  /** Whether any of the groups has a set start. */
  boolean hasBookings() {
    return booked > 0;
  }

  /** The other groups that cannot be on the link at the same time as a demand's. */
  Stream<Entry> excluding(Demand demand) {
    return exclusive == 0 && !demand.exclusive()
        ? Stream.empty()
        : entries().filter(other -> demand.excludes(other.demand));
  }

  Set<GroupId> groups() {
    return Collections.unmodifiableSet(entries.keySet());
  }

  /** Those of a priority or lower that have some of these moments. */
  Stream<Entry> meeting(Slots slots, Priority highest) {
    return byPriority
        .like(Sieve.Outline.of(-1L << highest.level(), slots))
        .filter(entry -> entry.slots.meets(slots));
  }

  Stream<Entry> entries() {
    return entries.values().stream();
  }
}
