package copse.core.value;

import java.time.Instant;

/** One stretch of a {@link Schedule}, from its start up to but not including its end. */
public record Slot(Instant start, Instant end) {
  /** Stand for no start and for no end. */
  public static final Instant EVER = Instant.EPOCH;

  public static final Instant NEVER = Instant.parse("9999-01-01T00:00:00Z");

  public boolean hasStart() {
    return start.isAfter(EVER);
  }

  public boolean hasEnd() {
    return end.isBefore(NEVER);
  }
}
