package copse.core.ledger;

import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.GroupId;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The bookings that other groups are being displaced for. No search or admission but a booking's
 * own counts its bandwidth as free. An earmark lasts until its epoch is committed or aborted, or
 * until it is clear that no prepare will come.
 */
final class Earmarks {
  private final Scheduler scheduler;
  private final Map<GroupId, Earmark> earmarks = new HashMap<>();

  /** The timer runs until the booking is prepared. */
  private record Earmark(Booking booking, Scheduler.Timer lapse) {}

  Earmarks(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  void add(Booking booking) {
    GroupId group = booking.demand().group();
    Scheduler.Timer lapse = scheduler.after(Timeouts.EARMARK, () -> earmarks.remove(group));
    Optional.ofNullable(earmarks.put(group, new Earmark(booking, lapse)))
        .ifPresent(earlier -> earlier.lapse.cancel());
  }

  /** Takes note of what a group has prepared now. */
  void prepared(GroupId group, Optional<Booking> tentative) {
    Earmark earmark = earmarks.get(group);
    if (earmark == null) {
      return;
    }
    if (tentative.equals(Optional.of(earmark.booking))) {
      earmark.lapse.cancel();
    } else if (!earmark.lapse.isPending()) {
      earmarks.remove(group);
    }
  }

  /** Those of the other groups. */
  Stream<Booking> beside(Demand demand) {
    return earmarks.values().stream()
        .map(Earmark::booking)
        .filter(other -> !other.demand().group().equals(demand.group()));
  }
}
