package copse.agent.peer;

/** Allows a burst, and after it a steady rate. For one thread. */
public final class TokenBucket {
  private final double tokensPerNano;
  private final double burst;
  private double tokens;
  private long lastNanos;

  public TokenBucket(double perSecond, int burst, long nowNanos) {
    this.tokensPerNano = perSecond / 1e9;
    this.burst = burst;
    this.tokens = burst;
    this.lastNanos = nowNanos;
  }

  /** Takes the tokens if that many are there. */
  public boolean take(int wanted, long nowNanos) {
    tokens = Math.min(burst, tokens + (nowNanos - lastNanos) * tokensPerNano);
    lastNanos = nowNanos;
    if (tokens < wanted) {
      return false;
    }
    tokens -= wanted;
    return true;
  }
}
