package copse.agent.wire;

import copse.core.value.BookingRefusal;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.Phase;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.core.value.Slot;
import copse.proto.value.v1.Phase.Mode;
import copse.proto.value.v1.Refusal.Booked;
import copse.proto.value.v1.Refusal.Borrowed;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Optional;

/** Schedules, phases, and the refusals that come of them. */
final class ScheduleCodec {
  /** Low enough that the times of slots cannot overflow. */
  private static final long MAX_SLOT = Integer.MAX_VALUE / 4;

  private ScheduleCodec() {}

  static copse.proto.value.v1.Schedule encode(Schedule schedule) {
    var wire = copse.proto.value.v1.Schedule.newBuilder().setZone(schedule.zone().getId());
    schedule.from().map(Instant::getEpochSecond).ifPresent(wire::setFrom);
    schedule.until().map(Instant::getEpochSecond).ifPresent(wire::setUntil);
    schedule.every().map(Duration::toSeconds).ifPresent(wire::setEverySeconds);
    return wire.build();
  }

  static Optional<Schedule> decode(copse.proto.value.v1.Schedule wire) {
    if (wire.equals(copse.proto.value.v1.Schedule.getDefaultInstance())) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          new Schedule(
              time(wire.hasFrom(), wire.getFrom()),
              time(wire.hasUntil(), wire.getUntil()),
              Optional.of(Duration.ofSeconds(wire.getEverySeconds()))
                  .filter(any -> wire.hasEverySeconds()),
              ZoneId.of(wire.getZone())));
    } catch (DateTimeException unknown) {
      throw new IllegalArgumentException(
          "unknown time zone " + ValueCodec.printable(wire.getZone()), unknown);
    }
  }

  static Optional<copse.proto.value.v1.Phase> encode(Phase phase) {
    Mode mode =
        switch (phase.mode()) {
          case RUNNING -> Mode.MODE_UNSPECIFIED;
          case WAITING -> Mode.MODE_WAITING;
          case BORROWING -> Mode.MODE_BORROWING;
        };
    return phase.equals(Phase.RUNNING)
        ? Optional.empty()
        : Optional.of(
            copse.proto.value.v1.Phase.newBuilder().setSlot(phase.slot()).setMode(mode).build());
  }

  static Phase decode(copse.proto.value.v1.Phase wire) {
    Phase phase =
        new Phase(
            ValueCodec.inRange(wire.getSlot(), MAX_SLOT, "slot"),
            switch (wire.getMode()) {
              case MODE_UNSPECIFIED -> Phase.Mode.RUNNING;
              case MODE_WAITING -> Phase.Mode.WAITING;
              case MODE_BORROWING -> Phase.Mode.BORROWING;
              case UNRECOGNIZED -> throw new IllegalArgumentException("a phase of no known kind");
            });
    return phase.equals(Phase.RUNNING) ? Phase.RUNNING : phase;
  }

  static void encode(BookingRefusal refusal, copse.proto.value.v1.Refusal.Builder wire) {
    if (refusal instanceof BookingRefusal.Booked booked) {
      Booked.Builder part =
          wire.getBookedBuilder()
              .setBooking(booked.booking())
              .setObstacle(RefusalCodec.encode(booked.obstacle()));
      booked.when().map(Instant::getEpochSecond).ifPresent(part::setWhen);
      booked.firstFree().map(Instant::getEpochSecond).ifPresent(part::setFirstFree);
    } else if (refusal instanceof BookingRefusal.Over over) {
      wire.setOver(over.ended().getEpochSecond());
    } else if (refusal instanceof BookingRefusal.Borrowed) {
      wire.setBorrowed(Borrowed.getDefaultInstance());
    } else if (refusal instanceof BookingRefusal.Recalled recalled) {
      wire.getRecalledBuilder().setLink(ValueCodec.encode(recalled.link())).setBy(recalled.by());
    } else if (refusal instanceof BookingRefusal.ClocksDiffer clocks) {
      wire.setClocksDiffer(ValueCodec.encode(clocks.router()));
    } else {
      throw Invariant.unhandled(refusal);
    }
  }

  static Refusal decode(Booked wire) {
    return new BookingRefusal.Booked(
        RefusalCodec.decode(wire.getObstacle()),
        GroupId.checkName(wire.getBooking()),
        time(wire.hasWhen(), wire.getWhen()),
        time(wire.hasFirstFree(), wire.getFirstFree()));
  }

  static Instant decodeTime(long seconds) {
    return Instant.ofEpochSecond(ValueCodec.inRange(seconds, Slot.NEVER.getEpochSecond(), "time"));
  }

  private static Optional<Instant> time(boolean isPresent, long seconds) {
    return isPresent ? Optional.of(decodeTime(seconds)) : Optional.empty();
  }
}
