package copse.agent.state;

import com.google.protobuf.Timestamp;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.peer.v1.Sighting;
import java.time.Instant;

/** The times of an event, to the millisecond. */
public final class EventTimes {
  private EventTimes() {}

  public static Instant start(GroupEvent event) {
    return instant(event.getTime());
  }

  /** The same as its start, unless it is a spell. */
  public static Instant end(GroupEvent event) {
    return event.hasEndTime() ? instant(event.getEndTime()) : start(event);
  }

  /** When the event's epoch began, by the witness's clock. */
  public static Instant epochBegan(Sighting sighting) {
    return start(sighting.getEvent()).minusMillis(sighting.getAgeMillis());
  }

  public static Timestamp message(Instant time) {
    return Timestamp.newBuilder()
        .setSeconds(time.getEpochSecond())
        .setNanos(time.getNano() - time.getNano() % 1_000_000)
        .build();
  }

  private static Instant instant(Timestamp time) {
    return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
  }
}
