package copse.core.value;

import java.time.Instant;
import java.util.Optional;
import java.util.function.Function;

/** The refusals that come of the calendar. */
public sealed interface BookingRefusal extends Refusal.OfTime {
  /**
   * Another group is promised what is wanted, at some of the time that it is wanted.
   *
   * @param when the first such moment, unless that is now
   * @param firstFree the earliest later start that gets past this obstacle
   */
  record Booked(
      Refusal obstacle, String booking, Optional<Instant> when, Optional<Instant> firstFree)
      implements BookingRefusal {
    @Override
    public boolean isLackOfRoom() {
      return obstacle.isLackOfRoom();
    }

    @Override
    public Optional<Link> blamedLink() {
      return obstacle.blamedLink();
    }

    public Booked freeAt(Optional<Instant> start) {
      return new Booked(obstacle, booking, when, start);
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return "%s; it is promised to group '%s' %s; %s"
          .formatted(
              obstacle.describe(names),
              booking,
              when.map(time -> "at " + time).orElse("now"),
              firstFree
                  .map(start -> "the first free slot starts at " + start)
                  .orElse("no free slot was found later"));
    }
  }

  /** All of a booking lies in the past. */
  record Over(Instant ended) implements BookingRefusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return "the booking ended at " + ended + ", which is in the past";
    }
  }

  /** A group runs on links that it has no promise of. */
  record Borrowed() implements BookingRefusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return "some of its links are booked by others for later, and it keeps them only until then";
    }
  }

  /** A booking has started, and needed a link that the group had borrowed. */
  record Recalled(Link link, String by) implements BookingRefusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return "link "
          + link.describe(names)
          + " has gone to group '"
          + by
          + "', which had booked it";
    }
  }

  /** Most of the clocks that a router has compared do not agree. */
  record ClocksDiffer(NodeId router) implements BookingRefusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return names.apply(router)
          + " cannot tell the time, since too few of the clocks that it reaches agree; set them with NTP";
    }
  }
}
