package copse.core.value;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Finds the word that someone probably meant. */
public final class Spelling {
  private Spelling() {}

  /** The candidate nearest to {@code typed}, if a slip of the fingers explains the difference. */
  public static Optional<String> nearest(String typed, Collection<String> candidates) {
    int tolerance = typed.length() <= 4 ? 1 : 2;
    return candidates.stream()
        .filter(word -> Math.abs(word.length() - typed.length()) <= tolerance)
        .filter(word -> edits(typed, word) <= tolerance)
        .min(Comparator.comparingInt(word -> edits(typed, word)));
  }

  /** Insertions, deletions, replacements and swaps between two words, whatever their case. */
  private static int edits(String first, String second) {
    char[] a = first.toLowerCase(Locale.ROOT).toCharArray();
    char[] b = second.toLowerCase(Locale.ROOT).toCharArray();
    int[][] cost = new int[a.length + 1][b.length + 1];
    for (int i = 0; i <= a.length; i++) {
      for (int j = 0; j <= b.length; j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replace = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
        cost[i][j] = Math.min(replace, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length][b.length];
  }
}
