package copse.agent.admin;

/** A token bucket that holds one second's calls. Safe for several threads. */
final class RateLimit {
  private static final long SECOND_NANOS = 1_000_000_000;

  private final long callNanos;
  private long fullAtNanos;

  RateLimit(int callsPerSecond, long nowNanos) {
    callNanos = SECOND_NANOS / callsPerSecond;
    fullAtNanos = nowNanos;
  }

  synchronized boolean admits(long nowNanos) {
    long debtNanos = Math.max(0, fullAtNanos - nowNanos) + callNanos;
    if (debtNanos > SECOND_NANOS) {
      return false;
    }
    fullAtNanos = nowNanos + debtNanos;
    return true;
  }
}
