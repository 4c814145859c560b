package copse.core.value;

import java.util.Optional;

/**
 * The shape asked of a structure.
 *
 * @param givenAlpha bounds each member's distance to the median, if the operator set that
 * @param pairStretch if present, bounds the distance of every pair of members too
 * @param allowDetour whether a way round an unusable link may break those bounds
 */
public record Goal(
    Algorithm algorithm,
    Optional<Stretch> givenAlpha,
    Optional<Stretch> pairStretch,
    boolean allowDetour,
    Protection protection,
    UnknownFields unknown) {
  public Goal(
      Algorithm algorithm, Stretch alpha, Optional<Stretch> pairStretch, boolean allowDetour) {
    this(algorithm, Optional.of(alpha), pairStretch, allowDetour);
  }

  public Goal(
      Algorithm algorithm,
      Optional<Stretch> givenAlpha,
      Optional<Stretch> pairStretch,
      boolean allowDetour) {
    this(algorithm, givenAlpha, pairStretch, allowDetour, Protection.NONE, UnknownFields.NONE);
  }

  public static Goal of(Algorithm algorithm, Stretch alpha) {
    return new Goal(algorithm, alpha, Optional.empty(), false);
  }

  public Stretch alpha() {
    return givenAlpha.orElse(Stretch.DEFAULT);
  }

  /** A limit that nobody set must not leave a group unserved. */
  public boolean alphaMayYield() {
    return givenAlpha.isEmpty() && !allowDetour;
  }

  /** With only the limit that the operator set, if any. */
  public Goal yielded() {
    return new Goal(
        algorithm,
        pairStretch.filter(pairs -> pairs.factor() > alpha().factor()),
        pairStretch,
        pairStretch.isEmpty(),
        protection,
        unknown);
  }

  public Goal with(Protection other) {
    return new Goal(algorithm, givenAlpha, pairStretch, allowDetour, other, unknown);
  }
}
