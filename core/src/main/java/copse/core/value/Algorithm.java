package copse.core.value;

import java.util.Arrays;
import java.util.Locale;

/** The ways to choose a structure. */
public enum Algorithm {
  LEAN,
  PAPER;

  public static Algorithm parse(String text) {
    return Arrays.stream(values())
        .filter(algorithm -> algorithm.label().equalsIgnoreCase(text))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "unknown algorithm '" + text + "'; use lean or paper"));
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The paper's ρ: the proven ratio of phase 1's tree to a minimum Steiner tree. */
  public int rho(int members) {
    return switch (this) {
      case LEAN -> 2;
      case PAPER -> Math.max(1, Integer.SIZE - Integer.numberOfLeadingZeros(members - 1));
    };
  }
}
