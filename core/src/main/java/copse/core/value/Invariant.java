package copse.core.value;

/**
 * What the code relies on. A failure is a bug here, never a peer's or an operator's mistake, and
 * whoever drives the node must stop using it. These checks are always on.
 */
public final class Invariant {
  private Invariant() {}

  public static void holds(boolean condition, String what) {
    if (!condition) {
      throw new AssertionError("expected that " + what);
    }
  }

  /**
   * Ends a chain of {@code instanceof} that has a branch for every kind. A test holds each such
   * chain to that, as the compiler would a {@code switch} in a later Java.
   */
  public static AssertionError unhandled(Object kind) {
    return new AssertionError("nothing handles " + kind.getClass().getName());
  }
}
