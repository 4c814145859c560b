package copse.core.registry;

/** How near a group that waits is to its slot. */
public enum Timing {
  EARLY,
  /** It is time to take its links. */
  DUE,
  /** The slot has begun without it. */
  LATE,
  /** The router cannot tell the time. */
  UNKNOWN;

  public boolean callsForStart() {
    return this == DUE || this == LATE;
  }
}
