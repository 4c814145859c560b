package copse.core.search;

/**
 * What a search met that the proofs do not cover.
 *
 * @param asymmetric a cost that differs by direction
 * @param detoured an unusable link on a routed path
 */
public record Caveats(boolean asymmetric, boolean detoured) {
  public static final Caveats NONE = new Caveats(false, false);

  public Caveats and(Caveats other) {
    return new Caveats(asymmetric || other.asymmetric, detoured || other.detoured);
  }
}
