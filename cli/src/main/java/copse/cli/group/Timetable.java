package copse.cli.group;

import com.google.protobuf.Timestamp;
import copse.cli.client.ApiValues;
import copse.cli.input.OptionValues;
import copse.cli.input.ZonedTimes;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.Schedule;
import copse.proto.admin.v1.Slot;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** A group's schedule, and its present or next slot, as every form of output needs them. */
record Timetable(Schedule schedule, Slot slot) {
  static Timetable of(Group group) {
    return new Timetable(group.getSchedule(), group.getSlot());
  }

  static Timetable of(GroupSummary group) {
    return new Timetable(group.getSchedule(), group.getSlot());
  }

  static ZoneId zone(Schedule schedule) {
    return ApiValues.optional(schedule.getZone()).map(ZoneId::of).orElse(ZoneOffset.UTC);
  }

  /** The options that ask for the schedule, by their keys in a file. */
  Map<String, String> options() {
    Map<String, String> options = new LinkedHashMap<>();
    spell(schedule.getFrom()).ifPresent(time -> options.put("from", time));
    spell(schedule.getUntil()).ifPresent(time -> options.put("until", time));
    every().ifPresent(period -> options.put("every", period));
    return options;
  }

  /** Adds the lines of {@code show}. */
  void addTo(TextTable table) {
    if (!options().isEmpty()) {
      table.row(
          "Schedule",
          options().entrySet().stream()
              .map(option -> option.getKey() + " " + option.getValue())
              .collect(Collectors.joining(", ")));
    }
    ApiValues.optional(slot.getFrom())
        .ifPresent(
            start -> table.row(start.isAfter(Instant.now()) ? "Starts" : "Started", when(start)));
    ApiValues.optional(slot.getUntil()).ifPresent(end -> table.row("Ends", when(end)));
  }

  /** As in {@code 2027-03-06T18:00:00Z for 2h, every 1w}; empty without a schedule. */
  Optional<String> brief() {
    Optional<Instant> end = ApiValues.optional(slot.getUntil());
    return ApiValues.optional(slot.getFrom())
        .map(
            start ->
                spell(start)
                    + end.map(it -> " for " + Text.duration(Duration.between(start, it)))
                        .orElse(" onward"))
        .or(() -> end.map(it -> "until " + spell(it)))
        .map(text -> text + every().map(", every "::concat).orElse(""));
  }

  /** Adds the keys {@code schedule} and {@code slot}. */
  Json addTo(Json json) {
    Json series =
        span(schedule.getFrom(), schedule.getUntil())
            .put("every_s", ApiValues.optional(schedule.getEvery()).map(Duration::toSeconds))
            .put("zone", zone(schedule).equals(ZoneOffset.UTC) ? "UTC" : schedule.getZone());
    return json.put(
            "schedule",
            Optional.of(series).filter(any -> schedule.hasFrom() || schedule.hasUntil()))
        .put(
            "slot",
            Optional.of(span(slot.getFrom(), slot.getUntil()))
                .filter(any -> slot.hasFrom() || slot.hasUntil()));
  }

  private static Json span(Timestamp from, Timestamp until) {
    return new Json().put("from", ApiValues.optional(from)).put("until", ApiValues.optional(until));
  }

  private Optional<String> every() {
    return ApiValues.optional(schedule.getEvery()).map(OptionValues::spell);
  }

  private String when(Instant time) {
    return spell(time) + " (" + ApiValues.relative(time) + ")";
  }

  private Optional<String> spell(Timestamp time) {
    return ApiValues.optional(time).map(this::spell);
  }

  private String spell(Instant time) {
    return ZonedTimes.spell(time, zone(schedule));
  }
}
