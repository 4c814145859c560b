package copse.core.ledger;

import copse.core.api.LinkView;
import copse.core.ledger.Account.Direction;
import copse.core.network.Adjacency;
import copse.core.runtime.NodeContext;
import copse.core.value.Bandwidth;
import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.Duplex;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.Limits;
import copse.core.value.Link;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Shortage;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/**
 * The bandwidth promised on this router's ports, which at no moment exceeds their capacity.
 *
 * <p>A booking is <em>firm</em> once its epoch is committed and <em>tentative</em> while it is only
 * prepared. A group with both is charged the greater on a link, not the sum. Searches count firm
 * bookings alone: a tentative one may yet be withdrawn, and must not turn others away for good.
 */
public final class Ledger {
  /** In all the shortages of one answer, which must fit in a message. */
  private static final int MOST_HOLDERS = 4 * Limits.GROUPS_PER_ROUTER;

  private final NodeContext context;
  private final ClosedLinks closedLinks;
  private final Commitments firm = new Commitments(new TrafficIndex());
  private final SortedMap<GroupId, Booking> tentative = new TreeMap<>();
  private final Map<NodeId, Bandwidth> farOffers = new HashMap<>();
  private final Map<NodeId, String> farFaults = new HashMap<>();
  private final Earmarks earmarks;
  private final Scenarios scenarios;

  public Ledger(NodeContext context, ClosedLinks closedLinks) {
    this.context = context;
    this.closedLinks = closedLinks;
    earmarks = new Earmarks(context.scheduler());
    scenarios = new Scenarios(context.scheduler(), firm);
  }

  /** Replaces all that a group has booked. */
  public void book(GroupId group, Optional<Booking> committed, Optional<Booking> prepared) {
    firm.book(group, committed);
    earmarks.prepared(group, prepared);
    Booking replaced = tentative.remove(group);
    prepared.ifPresent(booking -> tentative.put(group, booking));
    prepared.filter(booking -> !booking.equals(replaced)).ifPresent(this::assertFits);
  }

  /** Has the dry runs of a scenario take it that a group has this booking, and this traffic. */
  public void suppose(
      long scenario,
      GroupId group,
      Optional<Booking> booking,
      Optional<TrafficIndex.Claimant> traffic) {
    scenarios.suppose(
        scenario,
        supposed -> {
          supposed.book(group, booking);
          supposed.traffic().put(group, traffic);
        });
  }

  /** The traffic that committed groups claim, in a scenario or, for 0, in fact. */
  public TrafficIndex traffic(long scenario) {
    return scenarios.seenBy(scenario).traffic();
  }

  /** Keeps a booking's bandwidth from other groups, while its own makes its way here. */
  public void earmark(Booking booking) {
    earmarks.add(booking);
  }

  /** Where a booking fits only if it displaces other groups. Empty if that is too much to tell. */
  public Optional<List<Shortage>> shortages(Booking booking) {
    Room room = room(booking.demand());
    List<Shortage> shortages = new ArrayList<>();
    int holders = 0;
    for (Adjacency link : portsOf(booking)) {
      for (Iterator<Shortage> each = room.shortages(link, booking).iterator(); each.hasNext(); ) {
        Shortage shortage = each.next();
        holders += 1 + shortage.holders().size();
        if (holders > MOST_HOLDERS) {
          return Optional.empty();
        }
        shortages.add(shortage);
      }
    }
    return Optional.of(shortages);
  }

  /**
   * Notes what the neighbour's end of the link can carry in all, and why if its port is unusable.
   */
  public void farOffer(NodeId neighbour, Bandwidth offer, Optional<String> fault) {
    farOffers.put(neighbour, offer);
    farFaults.compute(neighbour, (same, old) -> fault.orElse(null));
  }

  /** Why the port at either end of a link offers nothing, if that is not for being full. */
  public Optional<Refusal> fault(NodeId neighbour) {
    return faultHere(neighbour).or(() -> faultThere(neighbour));
  }

  /** The same for this end alone. */
  public Optional<Refusal> faultHere(NodeId neighbour) {
    return Optional.ofNullable(context.view().links().get(neighbour))
        .flatMap(Adjacency::fault)
        .map(problem -> new Refusal.PathFault(context.self(), List.of(neighbour), problem));
  }

  private Optional<Refusal> faultThere(NodeId neighbour) {
    return Optional.ofNullable(farFaults.get(neighbour))
        .map(problem -> new Refusal.PathFault(neighbour, List.of(context.self()), problem));
  }

  /** What this end of a link can carry now: its port, less what other neighbours there hold. */
  public Bandwidth offer(Adjacency link) {
    return context.view().onPortOf(link).stream()
        .filter(other -> !other.equals(link.neighbour()))
        .map(other -> firm.account(other).running().out())
        .reduce(link.capacity(), Bandwidth::minus);
  }

  /** A link as it is now, or as it is promised at a time to come. */
  public LinkView view(Adjacency link, Optional<Instant> at) {
    NodeId neighbour = link.neighbour();
    long moment = at.map(Instant::getEpochSecond).orElse(Slots.PRESENT);
    Account account = firm.account(neighbour);
    Duplex reserved =
        new Duplex(
            new Bandwidth(account.total(Direction.OUT).at(moment)),
            new Bandwidth(account.total(Direction.IN).at(moment)));
    Bandwidth out = link.capacity().minus(new Bandwidth(onPort(link).at(moment)));
    return new LinkView(
        link,
        reserved,
        out.min(farOffer(neighbour).minus(reserved.in())),
        fault(neighbour),
        closedLinks.isDrained(neighbour),
        closedLinks.isDamped(neighbour),
        Stream.concat(
                account
                    .entries()
                    .filter(entry -> entry.slots().contains(moment))
                    .map(Account.Entry::demand),
                tentativeOn(neighbour).filter(demand -> Slots.of(demand.term()).contains(moment)))
            .map(Demand::group)
            .sorted()
            .distinct()
            .map(GroupId::name)
            .toList());
  }

  /** How full a link is for a demand, in the direction that has less left. */
  public LinkLoad load(NodeId neighbour, Demand demand) {
    Adjacency link = context.view().links().get(neighbour);
    if (link == null) {
      return LinkLoad.NONE;
    }
    Bandwidth farOffer = farOffer(neighbour, demand);
    Duplex free = room(demand).free(link, farOffer);
    return Collections.max(
        List.of(
            LinkLoad.of(free.out(), link.capacity()),
            LinkLoad.of(free.in(), link.capacity().min(farOffer))));
  }

  private Bandwidth farOffer(NodeId neighbour) {
    return farOffers.getOrDefault(neighbour, Bandwidth.MAX);
  }

  /** An offer speaks of what is there now. For the rest, the far end answers for itself. */
  private Bandwidth farOffer(NodeId neighbour, Demand demand) {
    return demand.term().isBooked() || demand.scenario() != 0 ? Bandwidth.MAX : farOffer(neighbour);
  }

  /** The groups with a firm or tentative booking on a link, for now or later. */
  public SortedSet<GroupId> users(NodeId neighbour) {
    SortedSet<GroupId> users = new TreeSet<>(firm.account(neighbour).groups());
    tentativeOn(neighbour).forEach(demand -> users.add(demand.group()));
    return users;
  }

  private Stream<Demand> tentativeOn(NodeId neighbour) {
    return tentative.values().stream()
        .filter(booking -> booking.neighbours().contains(neighbour))
        .map(Booking::demand);
  }

  /** Why a search should not take a link. Damping only steers searches, and refuses no booking. */
  public Optional<Refusal> obstacle(NodeId neighbour, Demand demand) {
    Link link = context.linkTo(neighbour);
    return demand
        .avoids(link)
        .or(() -> obstacle(neighbour, demand, room(demand), Duplex.both(demand.bandwidth())))
        .or(
            () ->
                closedLinks.isDamped(neighbour) && !demand.takesDamped()
                    ? Optional.of(new Refusal.LinkClosed(link, Refusal.LinkClosed.Cause.FLAPPING))
                    : Optional.empty());
  }

  private Optional<Refusal> obstacle(NodeId neighbour, Demand demand, Room room, Duplex wanted) {
    Adjacency link = context.view().links().get(neighbour);
    if (link == null) {
      return Optional.of(
          new Refusal.LinkClosed(context.linkTo(neighbour), Refusal.LinkClosed.Cause.DOWN));
    }
    return context
        .view()
        .avoided(neighbour, demand.avoid())
        .or(() -> context.view().tooOld(neighbour, demand.protocol()))
        .or(
            () ->
                closedLinks
                    .reasonToLeave(link)
                    .map(cause -> new Refusal.LinkClosed(context.linkTo(neighbour), cause)))
        .or(() -> room.exclusion(neighbour))
        .or(() -> faultHere(neighbour).filter(any -> !wanted.out().isZero()))
        .or(() -> faultThere(neighbour).filter(any -> !wanted.in().isZero()))
        .or(
            () ->
                room.lack(link, farOffer(neighbour, demand), wanted)
                    .map(
                        full -> wanted.equals(Duplex.ZERO) ? fault(neighbour).orElse(full) : full));
  }

  /** The links on which a booking does not fit beside the firm ones. Those on one port add up. */
  public Map<Link, Refusal> misfits(Booking booking) {
    Map<Link, Refusal> misfits = new TreeMap<>();
    if (booking.demand().displacing().isPresent()) {
      misfits.putAll(misfits(booking.standbyPart()));
    }
    Room room = room(booking.demand());
    booking
        .rates()
        .forEach(
            (neighbour, wanted) -> {
              if (!neighbour.equals(context.self())) {
                obstacle(neighbour, booking.demand(), room, wanted)
                    .ifPresent(why -> misfits.put(context.linkTo(neighbour), why));
              }
            });
    if (misfits.isEmpty()) {
      List<Adjacency> sending =
          linksOf(booking).stream()
              .filter(link -> !booking.toward(link.neighbour()).out().isZero())
              .toList();
      for (Adjacency link : sending) {
        if (sending.stream().filter(other -> other.port().equals(link.port())).count() > 1) {
          room.lackOnPort(link, booking)
              .ifPresent(why -> misfits.put(context.linkTo(link.neighbour()), why));
        }
      }
    }
    return misfits;
  }

  /** Why a booking does not fit beside the firm ones. */
  public Optional<Refusal> obstacle(Booking booking) {
    return misfits(booking).values().stream().findFirst();
  }

  /** Why this router takes only the groups that it is a member of. */
  public Optional<Refusal> noTransit() {
    return closedLinks
        .whyNoTransit(context.view())
        .map(why -> new Refusal.NoTransit(context.self(), why));
  }

  /** Whether a group's firm booking has any of a demand's time. */
  public boolean overlaps(GroupId group, Demand demand) {
    return firm.booking(group)
        .filter(held -> slots(held).meets(Slots.of(demand.term())))
        .isPresent();
  }

  /** The other groups whose tentative bookings leave no room for this one. */
  public Set<GroupId> rivals(Booking booking) {
    Slots slots = slots(booking);
    List<Booking> others =
        tentative.values().stream()
            .filter(
                other ->
                    !other.demand().group().equals(booking.demand().group())
                        && slots(other).meets(slots))
            .toList();
    Set<GroupId> rivals = new TreeSet<>();
    for (Adjacency link : portsOf(booking)) {
      List<NodeId> port = context.view().onPortOf(link);
      if (!others.isEmpty()
          && peak(link, Stream.concat(Stream.of(booking), others.stream()), slots)
              > link.capacity().bitsPerSecond()) {
        others.stream()
            .filter(other -> firm.extra(other, port).peak(slots) > 0)
            .forEach(other -> rivals.add(other.demand().group()));
      }
    }
    others.stream()
        .filter(
            other ->
                booking.demand().excludes(other.demand())
                    && !Collections.disjoint(other.neighbours(), booking.neighbours()))
        .forEach(other -> rivals.add(other.demand().group()));
    return rivals;
  }

  /**
   * Finds the groups that a link's port has too little for, as when it has shrunk. The test is for
   * a group and the neighbour that it sends to.
   */
  public Optional<BiPredicate<GroupId, NodeId>> overbooking(Adjacency link) {
    Slots over =
        onPort(link)
            .plus(extras(link, tentative.values().stream()))
            .above(link.capacity().bitsPerSecond());
    return over.size() == 0
        ? Optional.empty()
        : Optional.of(
            (group, neighbour) ->
                Stream.concat(firm.booking(group).stream(), Stream.ofNullable(tentative.get(group)))
                    .anyMatch(
                        booking ->
                            !booking.toward(neighbour).out().isZero()
                                && slots(booking).meets(over)));
  }

  private void assertFits(Booking booking) {
    Invariant.holds(
        booking.demand().displacing().isEmpty(), "no booking counts on what others hold");
    for (Adjacency link : portsOf(booking)) {
      Slots needed = firm.extra(booking, context.view().onPortOf(link)).above(0);
      Invariant.holds(
          peak(link, tentative.values().stream(), needed) <= link.capacity().bitsPerSecond(),
          "no port is promised more than it has");
    }
  }

  private Room room(Demand demand) {
    return new Room(
        context, scenarios.seenBy(demand.scenario()), earmarks.beside(demand).toList(), demand);
  }

  private Profile onPort(Adjacency link) {
    return Profile.sum(
        context.view().onPortOf(link).stream()
            .map(neighbour -> firm.account(neighbour).total(Direction.OUT))
            .toList());
  }

  /** The most that a link's port would have at some time, with what some bookings would add. */
  private long peak(Adjacency link, Stream<Booking> bookings, Slots during) {
    return onPort(link).peakWith(extras(link, bookings), during);
  }

  private Profile extras(Adjacency link, Stream<Booking> bookings) {
    List<NodeId> port = context.view().onPortOf(link);
    return Profile.sum(
        bookings
            .filter(booking -> !Collections.disjoint(booking.neighbours(), port))
            .map(booking -> firm.extra(booking, port))
            .toList());
  }

  private static Slots slots(Booking booking) {
    return Slots.of(booking.demand().term());
  }

  private List<Adjacency> linksOf(Booking booking) {
    return booking.neighbours().stream()
        .map(neighbour -> context.view().links().get(neighbour))
        .filter(Objects::nonNull)
        .toList();
  }

  /** One of a booking's links for each port. */
  private Collection<Adjacency> portsOf(Booking booking) {
    Map<String, Adjacency> ports = new TreeMap<>();
    linksOf(booking).forEach(link -> ports.put(link.port(), link));
    return ports.values();
  }
}
