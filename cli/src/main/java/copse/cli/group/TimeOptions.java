package copse.cli.group;

import copse.cli.client.ApiValues;
import copse.cli.input.ZonedTimes;
import copse.core.value.Schedule;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.Group;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say when a group runs. */
final class TimeOptions {
  @Option(
      names = "--from",
      paramLabel = "TIME",
      order = 8,
      description = "Book the group to start then: " + ZonedTimes.EXAMPLES + ".")
  @Nullable ZonedDateTime from;

  @Option(
      names = "--until",
      paramLabel = "TIME",
      order = 8,
      description = "End the group then. With --every, that is the end of the first slot.")
  @Nullable ZonedDateTime until;

  @Option(
      names = "--for",
      paramLabel = "LENGTH",
      order = 8,
      description =
          "End the group after this long, such as 30m, 2h or 7d. With --from, it counts from then.")
  @Nullable Duration length;

  @Option(
      names = "--every",
      paramLabel = "PERIOD",
      order = 8,
      description =
          "Repeat the slot, as with 1d or 1w. It keeps its local hour in the zone that --from names.")
  @Nullable Duration every;

  /** Takes from a group what was neither given nor is among the options to unset. */
  void keep(Group group, Set<String> unset) {
    copse.proto.admin.v1.Schedule old = group.getSchedule();
    ZoneId zone = zone().orElse(Timetable.zone(old));
    if (from == null && !unset.contains("from")) {
      from = ApiValues.optional(old.getFrom()).map(time -> time.atZone(zone)).orElse(null);
    }
    if (until == null && length == null) {
      if (!unset.contains("until")) {
        until = ApiValues.optional(old.getUntil()).map(time -> time.atZone(zone)).orElse(null);
      }
      if (from != null && !unset.contains("for")) {
        length = ApiValues.optional(group.getLifetime()).orElse(null);
      }
    }
    if (every == null && !unset.contains("every")) {
      every = ApiValues.optional(old.getEvery()).orElse(null);
    }
    from = from == null ? null : from.withZoneSameInstant(zone);
    until = until == null ? null : until.withZoneSameInstant(zone);
  }

  /** The first that is given by name. An offset says nothing of summer time. */
  private Optional<ZoneId> zone() {
    return Stream.of(from, until)
        .filter(Objects::nonNull)
        .map(ZonedDateTime::getZone)
        .filter(zone -> !(zone instanceof ZoneOffset))
        .findFirst();
  }

  void addTo(CreateGroupRequest.Builder request) {
    if (until != null && length != null) {
      throw new IllegalArgumentException("give --until or --for, not both");
    }
    if (from == null && until == null && every == null) {
      Optional.ofNullable(length).map(ApiValues::message).ifPresent(request::setLifetime);
      return;
    }
    ZonedDateTime end = from != null && length != null ? from.plus(length) : until;
    Schedule schedule =
        new Schedule(
            Optional.ofNullable(from).map(ZonedDateTime::toInstant),
            Optional.ofNullable(end).map(ZonedDateTime::toInstant),
            Optional.ofNullable(every),
            zone().orElse(ZoneOffset.UTC));
    copse.proto.admin.v1.Schedule.Builder message = request.getScheduleBuilder();
    schedule.from().map(ApiValues::message).ifPresent(message::setFrom);
    schedule.until().map(ApiValues::message).ifPresent(message::setUntil);
    schedule.every().map(ApiValues::message).ifPresent(message::setEvery);
    zone().map(ZoneId::getId).ifPresent(message::setZone);
  }
}
