package copse.topology;

import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** How names that people type are compared. */
public final class NameMatching {
  private static final Pattern SPACE = Pattern.compile("[\\h\\v\\p{Cc}]+");
  private static final Pattern INVISIBLE = Pattern.compile("[\\u200B\\u200E\\u200F\\u2060\\uFEFF]");

  private NameMatching() {}

  /** One line, trimmed, with plain spaces, composed accents and no control characters. */
  public static String tidy(String text) {
    if (text.chars().allMatch(c -> c > ' ' && c <= '~')) {
      return text;
    }
    String spaced = SPACE.matcher(INVISIBLE.matcher(text).replaceAll("")).replaceAll(" ");
    return Normalizer.normalize(spaced.strip(), Normalizer.Form.NFC);
  }

  /** Equal for names that differ only in letter case, width or spacing. */
  public static String key(String text) {
    return Normalizer.normalize(tidy(text), Normalizer.Form.NFKC)
        .toUpperCase(Locale.ROOT)
        .toLowerCase(Locale.ROOT);
  }
}
