package copse.topology.format;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import copse.topology.NameMatching;
import java.io.IOException;
import java.util.Objects;

/** JSON as people and Python write it: with comments, trailing commas and NaN. */
public final class LenientJson {
  private static final JsonMapper MAPPER =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_YAML_COMMENTS)
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA, JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .build();

  private LenientJson() {}

  public static JsonParser parser(String text) throws IOException {
    return MAPPER.createParser(text);
  }

  /** A scalar as text. A whole number reads the same with and without {@code .0}. */
  public static String text(JsonNode value) {
    return value.isDouble() && value.canConvertToExactIntegral() && value.canConvertToLong()
        ? Long.toString(value.longValue())
        : value.asText();
  }

  /** Says what is wrong with {@code text}, and on which line if it is a whole file. */
  public static String problem(IOException error, String text, boolean wholeFile) {
    if (!(error instanceof JsonProcessingException syntax)) {
      return "bad JSON: " + error.getMessage();
    }
    JsonLocation at = Objects.requireNonNullElse(syntax.getLocation(), JsonLocation.NA);
    boolean atOpenEnd =
        at.getCharOffset() >= text.length() - 1 && !text.stripTrailing().endsWith("}");
    if (syntax instanceof JsonEOFException || atOpenEnd) {
      return "the " + (wholeFile ? "file" : "line") + " is truncated: its JSON is never closed";
    }
    return (wholeFile && at.getLineNr() > 0 ? "line " + at.getLineNr() + ": " : "")
        + "bad JSON: "
        + NameMatching.tidy(
            syntax.getOriginalMessage().replaceAll(" \\(for \\w+ starting at .*|, from `.*`", ""));
  }
}
