package copse.agent.admin;

import com.google.protobuf.Timestamp;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Optional;

/** Reads and writes the API's times. Bad input is an IllegalArgumentException. */
final class ScheduleMessages {
  private ScheduleMessages() {}

  static Schedule decode(copse.proto.admin.v1.Schedule given) {
    return new Schedule(
        given.hasFrom() ? Optional.of(instant(given.getFrom())) : Optional.empty(),
        given.hasUntil() ? Optional.of(instant(given.getUntil())) : Optional.empty(),
        given.hasEvery() ? Optional.of(Requests.duration(given.getEvery())) : Optional.empty(),
        zone(given.getZone()));
  }

  private static ZoneId zone(String name) {
    try {
      return name.isEmpty() ? ZoneOffset.UTC : ZoneId.of(name);
    } catch (DateTimeException unknown) {
      throw new IllegalArgumentException(
          "this agent knows no time zone '" + name + "'; give one such as Europe/Oslo", unknown);
    }
  }

  static Instant instant(Timestamp given) {
    Requests.require(
        given.getSeconds() >= Slot.EVER.getEpochSecond()
            && given.getSeconds() < Slot.NEVER.getEpochSecond(),
        "a time must lie in the years 1970 to 9998");
    return Instant.ofEpochSecond(given.getSeconds(), given.getNanos());
  }

  static copse.proto.admin.v1.Schedule encode(Schedule schedule) {
    var message = copse.proto.admin.v1.Schedule.newBuilder();
    schedule.from().map(NodeMessages::timestamp).ifPresent(message::setFrom);
    schedule.until().map(NodeMessages::timestamp).ifPresent(message::setUntil);
    schedule.every().ifPresent(period -> message.getEveryBuilder().setSeconds(period.toSeconds()));
    return message
        .setZone(schedule.zone().equals(ZoneOffset.UTC) ? "" : schedule.zone().getId())
        .build();
  }

  static copse.proto.admin.v1.Slot encode(Slot slot) {
    var message = copse.proto.admin.v1.Slot.newBuilder();
    if (slot.hasStart()) {
      message.setFrom(NodeMessages.timestamp(slot.start()));
    }
    if (slot.hasEnd()) {
      message.setUntil(NodeMessages.timestamp(slot.end()));
    }
    return message.build();
  }
}
