package copse.topology.format;

import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The character entities of XML, which GML and DOT allow in their strings. */
final class Entities {
  private static final Pattern ENTITY =
      Pattern.compile("&(?:(quot|amp|lt|gt|apos|nbsp)|#(\\d{1,6})|#x(\\p{XDigit}{1,5}));");
  private static final Map<String, String> NAMED =
      Map.of("quot", "\"", "amp", "&", "lt", "<", "gt", ">", "apos", "'", "nbsp", " ");

  private Entities() {}

  static String unescape(String text) {
    return ENTITY
        .matcher(text)
        .replaceAll(
            entity -> {
              if (entity.group(1) != null) {
                return NAMED.getOrDefault(entity.group(1), "");
              }
              int code =
                  entity.group(2) != null
                      ? Integer.parseInt(entity.group(2))
                      : Integer.parseInt(entity.group(3), 16);
              return Matcher.quoteReplacement(Character.toString(code));
            });
  }
}
