package copse.core.value;

import java.util.Optional;

/**
 * The shape asked of a structure.
 *
 * @param alpha bounds each member's distance to the median
 * @param pairStretch if present, bounds the distance of every pair of members too
 * @param allowDetour whether a way round an unusable link may break those bounds
 */
public record Goal(
    Algorithm algorithm,
    Stretch alpha,
    Optional<Stretch> pairStretch,
    boolean allowDetour,
    Protection protection,
    UnknownFields unknown) {
  public Goal(
      Algorithm algorithm, Stretch alpha, Optional<Stretch> pairStretch, boolean allowDetour) {
    this(algorithm, alpha, pairStretch, allowDetour, Protection.NONE, UnknownFields.NONE);
  }

  public static Goal of(Algorithm algorithm, Stretch alpha) {
    return new Goal(algorithm, alpha, Optional.empty(), false);
  }

  public Goal with(Protection other) {
    return new Goal(algorithm, alpha, pairStretch, allowDetour, other, unknown);
  }
}
