package copse.cli.web;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Comparators;
import copse.cli.client.ApiValues;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupSummary;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;

/** The bookings between two times, each with its slots and links. Safe on any thread. */
final class BookingCalendar {
  private static final int MOST_BOOKINGS = 200;

  /** More than this could not be told apart, and are drawn as one. */
  private static final int MOST_SLOTS = 100;

  /** A booking's links are asked for once for each epoch, which changes when they do. */
  private final Cache<String, List<Json>> links =
      CacheBuilder.newBuilder().maximumSize(10 * MOST_BOOKINGS).build();

  private record Entry(Overview.Sighting seen, List<Slot> slots) {}

  /** The earliest come first. One whose agent does not answer is left out. */
  Json between(Instant from, Instant until, List<Overview.Sighting> groups) {
    List<Entry> due =
        groups.stream()
            .filter(seen -> seen.group().hasSchedule())
            .map(seen -> new Entry(seen, slots(seen.group().getSchedule(), from, until)))
            .filter(entry -> !entry.slots.isEmpty())
            .sorted(Comparator.comparing(entry -> entry.slots.get(0).start()))
            .toList();
    Set<Feed> failing = new HashSet<>();
    List<Json> shown = new ArrayList<>();
    for (Entry entry : due) {
      if (shown.size() < MOST_BOOKINGS && !failing.contains(entry.seen.agent())) {
        try {
          shown.add(json(entry, until));
        } catch (Failure failed) {
          failing.add(entry.seen.agent());
        }
      }
    }
    return new Json().put("bookings", shown).put("left_out", due.size() - shown.size());
  }

  private Json json(Entry entry, Instant until) {
    GroupSummary group = entry.seen.group();
    boolean dense = entry.slots.size() > MOST_SLOTS;
    List<Slot> slots = dense ? List.of(new Slot(entry.slots.get(0).start(), until)) : entry.slots;
    return new Json()
        .put("name", group.getName())
        .put("id", entry.seen.id())
        .put("at_risk", group.getAtRisk())
        .put("dense", dense)
        .put(
            "slots",
            slots.stream()
                .map(slot -> List.of(slot.start().toEpochMilli(), slot.end().toEpochMilli()))
                .toList())
        .put(
            "links",
            links
                .asMap()
                .computeIfAbsent(
                    entry.seen.key() + " " + group.getEpoch() + " " + group.getLinkCount(),
                    key -> linksOf(entry.seen.ask())));
  }

  private static List<Json> linksOf(Group group) {
    return Overview.linksOf(group)
        .map(
            link ->
                new Json()
                    .put("ends", ApiValues.names(List.of(link.getA(), link.getB())))
                    .put(
                        "bps",
                        group.hasDefaultRates()
                            ? Math.max(link.getAToBBps(), link.getBToABps())
                            : group.getBandwidthBps()))
        .toList();
  }

  /**
   * The slots that are over by now are left out, as the agents have forgotten others of their time.
   */
  private static List<Slot> slots(
      copse.proto.admin.v1.Schedule given, Instant from, Instant until) {
    Schedule schedule =
        new Schedule(
            ApiValues.optional(given.getFrom()),
            ApiValues.optional(given.getUntil()),
            ApiValues.optional(given.getEvery()),
            ZoneId.of(ApiValues.optional(given.getZone()).orElse("Z")));
    long first = schedule.endedBy(Comparators.max(from, Instant.now()));
    return LongStream.rangeClosed(first, first + MOST_SLOTS)
        .mapToObj(schedule::slot)
        .takeWhile(slot -> slot.filter(some -> some.start().isBefore(until)).isPresent())
        .flatMap(Optional::stream)
        .toList();
  }
}
