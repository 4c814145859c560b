package copse.core.ledger;

import copse.core.ledger.Account.Direction;
import copse.core.network.Adjacency;
import copse.core.runtime.NodeContext;
import copse.core.value.Bandwidth;
import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.Duplex;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Priority;
import copse.core.value.Refusal;
import copse.core.value.Shortage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * What is left of this router's links for one demand, throughout its time. What its own group holds
 * on a link counts as free there, and so does what it may displace.
 */
final class Room {
  /** Of the groups that hold a full link, to find the one that is most worth naming. */
  private static final int MOST_COMPARED = 8;

  private final NodeContext context;
  private final Commitments firm;
  private final List<Booking> earmarks;
  private final Demand demand;
  private final Slots slots;

  Room(NodeContext context, Commitments firm, List<Booking> earmarks, Demand demand) {
    this.context = context;
    this.firm = firm;
    this.earmarks = earmarks;
    this.demand = demand;
    slots = Slots.of(demand.term());
  }

  /** The least that is free at any moment, given what the far end can send in all. */
  Duplex free(Adjacency link, Bandwidth farOffer) {
    return new Duplex(
        link.capacity().minus(new Bandwidth(taken(link, Direction.OUT).peak(slots))),
        farOffer.minus(new Bandwidth(taken(link, Direction.IN).peak(slots))));
  }

  /** Why a link lacks room for these rates, or for the demand's peak. */
  Optional<Refusal> lack(Adjacency link, Bandwidth farOffer, Duplex wanted) {
    Link both = context.linkTo(link.neighbour());
    Duplex free = free(link, farOffer);
    boolean outIsWorse =
        wanted.out().exceeds(free.out())
            && !(wanted.in().equals(wanted.out()) && free.out().exceeds(free.in()));
    if (outIsWorse) {
      Refusal full = new Refusal.LinkFull(both, wanted.out(), free.out(), sender(context.self()));
      return Optional.of(blame(full, link, Direction.OUT, link.capacity(), wanted.out()));
    }
    if (wanted.in().exceeds(free.in())) {
      Refusal full = new Refusal.LinkFull(both, wanted.in(), free.in(), sender(link.neighbour()));
      return Optional.of(blame(full, link, Direction.IN, farOffer, wanted.in()));
    }
    Bandwidth most = free.out().max(free.in());
    return demand.peak().exceeds(most)
        ? Optional.of(
            blame(
                new Refusal.LinkFull(both, demand.peak(), most),
                link,
                Direction.OUT,
                link.capacity(),
                demand.peak()))
        : Optional.empty();
  }

  /** Why a link's port lacks room for all of a booking's links that leave by it. */
  Optional<Refusal> lackOnPort(Adjacency link, Booking booking) {
    List<NodeId> port = context.view().onPortOf(link);
    Profile extra = firm.extra(booking, port);
    Profile taken = sum(port, Direction.OUT);
    Slots needed = extra.above(0);
    long capacity = link.capacity().bitsPerSecond();
    OptionalLong clash = taken.during(needed).plus(extra).above(capacity).firstShared(needed);
    if (clash.isEmpty()) {
      return Optional.empty();
    }
    Bandwidth wanted = new Bandwidth(extra.at(clash.getAsLong()));
    Refusal full =
        new Refusal.LinkFull(
            context.linkTo(link.neighbour()),
            wanted,
            link.capacity().minus(new Bandwidth(taken.at(clash.getAsLong()))),
            sender(context.self()),
            Optional.of(new Refusal.LinkFull.SharedPort(context.self(), link.port())));
    return Optional.of(blame(full, link, Direction.OUT, link.capacity(), wanted));
  }

  /** Why a link is closed, if the group or another that is there meanwhile is exclusive. */
  Optional<Refusal> exclusion(NodeId neighbour) {
    Account account = firm.account(neighbour);
    return account
        .excluding(demand)
        .filter(other -> other.slots().meets(slots))
        .findFirst()
        .map(
            other -> {
              Refusal closed =
                  new Refusal.LinkClosed(
                      context.linkTo(neighbour),
                      other.demand().exclusive()
                          ? Refusal.LinkClosed.Cause.EXCLUSIVE
                          : Refusal.LinkClosed.Cause.SHARED);
              return isOfCalendar(other)
                  ? Clashes.booked(
                      closed,
                      other.demand().group(),
                      other.slots().firstShared(slots).orElseThrow(),
                      demand.group(),
                      demand.term(),
                      Slots.union(account.excluding(demand).map(Account.Entry::slots)))
                  : closed;
            });
  }

  /** Each stretch of time for which a booking fits on a link's port only by displacing others. */
  Stream<Shortage> shortages(Adjacency link, Booking booking) {
    List<NodeId> port = context.view().onPortOf(link);
    Profile extra = firm.extra(booking, port);
    Profile all =
        Profile.sum(port.stream().map(neighbour -> committed(neighbour, Direction.OUT)).toList())
            .during(extra.above(0))
            .plus(extra);
    long capacity = link.capacity().bitsPerSecond();
    Slots over = all.above(capacity);
    if (over.size() == 0) {
      return Stream.empty();
    }
    List<Account.Entry> yielding = port.stream().flatMap(this::displaceable).toList();
    return LongStream.concat(
            all.steps(), yielding.stream().flatMapToLong(entry -> entry.slots().edges()))
        .filter(over::contains)
        .sorted()
        .distinct()
        .mapToObj(
            moment ->
                new Shortage(new Bandwidth(all.at(moment) - capacity), holders(yielding, moment)))
        .distinct();
  }

  private static List<Shortage.Holder> holders(List<Account.Entry> entries, long moment) {
    Map<GroupId, Shortage.Holder> holders = new LinkedHashMap<>();
    for (Account.Entry entry : entries) {
      if (entry.slots().contains(moment)) {
        Demand other = entry.demand();
        holders.merge(
            other.group(),
            new Shortage.Holder(other.group(), other.priority(), entry.rates().out()),
            (one, more) ->
                new Shortage.Holder(one.group(), one.priority(), one.held().plus(more.held())));
      }
    }
    return List.copyOf(holders.values());
  }

  /** Names the booking that makes a link full, unless the calendar has no part in that. */
  private Refusal blame(
      Refusal full, Adjacency link, Direction direction, Bandwidth limit, Bandwidth wanted) {
    List<NodeId> links = sharing(link, direction);
    boolean hasBookings =
        demand.term().isBooked()
            || earmarks.stream().anyMatch(other -> other.demand().term().isBooked())
            || links.stream().map(firm::account).anyMatch(Account::hasBookings);
    if (!hasBookings || wanted.exceeds(limit)) {
      return full;
    }
    Slots blocked = taken(link, direction).above(limit.minus(wanted).bitsPerSecond());
    for (long moment : blocked.firstShared(slots).stream().toArray()) {
      Optional<Account.Entry> holder =
          links.stream()
              .flatMap(
                  neighbour ->
                      Stream.concat(
                          earmarked(neighbour),
                          firm.account(neighbour)
                              .meeting(new Slots(moment, moment + 1), Priority.HIGHEST)))
              .filter(other -> other.slots().contains(moment) && direction.of(other.rates()) > 0)
              .filter(other -> isOfCalendar(other) && !isOwn(other) && !yields(other))
              .limit(MOST_COMPARED)
              .max(
                  Comparator.<Account.Entry, Boolean>comparing(
                          other -> other.demand().term().isBooked())
                      .thenComparingLong(other -> direction.of(other.rates())));
      if (holder.isPresent()) {
        return Clashes.booked(
            full, holder.get().demand().group(), moment, demand.group(), demand.term(), blocked);
      }
    }
    return full;
  }

  private boolean isOfCalendar(Account.Entry other) {
    return demand.term().isBooked() || other.demand().term().isBooked();
  }

  private boolean isOwn(Account.Entry entry) {
    return entry.demand().group().equals(demand.group());
  }

  private boolean yields(Account.Entry entry) {
    return !entry.standby() && demand.mayDisplace(entry.demand());
  }

  /** What leaves shares the port. What comes in is the far end's to share out. */
  private List<NodeId> sharing(Adjacency link, Direction direction) {
    return direction == Direction.OUT ? context.view().onPortOf(link) : List.of(link.neighbour());
  }

  private Profile taken(Adjacency link, Direction direction) {
    return sum(sharing(link, direction), direction)
        .minus(firm.account(link.neighbour()).heldBy(demand.group(), direction));
  }

  /** All on some links that will not give way. */
  private Profile sum(List<NodeId> neighbours, Direction direction) {
    List<Profile> each = new ArrayList<>();
    for (NodeId neighbour : neighbours) {
      Profile yielding =
          Profile.sum(displaceable(neighbour).map(entry -> entry.profile(direction)).toList());
      each.add(committed(neighbour, direction).minus(yielding));
    }
    return Profile.sum(each);
  }

  /** With what is earmarked. */
  private Profile committed(NodeId neighbour, Direction direction) {
    Profile total = firm.account(neighbour).total(direction);
    for (Booking other : earmarks) {
      total = total.plus(firm.extra(other, Slots.of(other.demand().term()), neighbour, direction));
    }
    return total;
  }

  private Stream<Account.Entry> earmarked(NodeId neighbour) {
    return earmarks.stream()
        .map(other -> Account.Entry.of(other, Slots.of(other.demand().term()), neighbour));
  }

  private Stream<Account.Entry> displaceable(NodeId neighbour) {
    return demand.displacing().stream()
        .flatMap(highest -> firm.account(neighbour).meeting(slots, highest))
        .filter(this::yields)
        .sorted(Comparator.comparing(entry -> entry.demand().group()));
  }

  /** The direction matters only if members have rates. */
  private Optional<NodeId> sender(NodeId from) {
    return demand.isDirected() ? Optional.of(from) : Optional.empty();
  }
}
