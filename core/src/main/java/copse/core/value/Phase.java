package copse.core.value;

/**
 * Where an epoch stands in its group's schedule. A group without one is always in slot 0.
 *
 * @param slot the number of the slot that it runs in or waits for
 */
public record Phase(long slot, Mode mode) {
  public static final Phase RUNNING = new Phase(0, Mode.RUNNING);

  /** What the epoch holds. */
  public enum Mode {
    /** Its slots are promised, and nothing is in the kernel. */
    WAITING,
    /** It has its links now, and for the rest of its time. */
    RUNNING,
    /** It has its links now, and only until a booking needs them. */
    BORROWING
  }

  public boolean isWaiting() {
    return mode == Mode.WAITING;
  }

  public boolean isBorrowing() {
    return mode == Mode.BORROWING;
  }

  /** The same, with a promise in place of a loan. */
  public Phase promised() {
    return isBorrowing() ? in(Mode.RUNNING) : this;
  }

  public Phase in(Mode other) {
    return new Phase(slot, other);
  }
}
