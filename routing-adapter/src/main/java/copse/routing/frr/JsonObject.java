package copse.routing.frr;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One object of a JSON reply, with its own values and those of its children. Objects are picked by
 * a key, not by their place, because FRR's versions nest and name their containers differently.
 * Asking for a value that is missing throws IllegalArgumentException.
 */
final class JsonObject {
  /** FRR uses prefixes as keys, which are not worth interning. */
  private static final JsonFactory JSON =
      JsonFactory.builder().disable(JsonFactory.Feature.INTERN_FIELD_NAMES).build();

  private final Map<String, String> values = new HashMap<>();
  private final Map<String, List<JsonObject>> children = new HashMap<>();

  private final String name;

  private JsonObject(String name) {
    this.name = name;
  }

  /** Passes on each object that has a value under {@code key}, and keeps none of them. */
  static void readEach(InputStream text, String key, Consumer<JsonObject> reader)
      throws IOException {
    try (JsonParser parser = JSON.createParser(text)) {
      while (parser.nextToken() != null) {
        new JsonObject("").readValue(parser, "", key, reader);
      }
    }
  }

  private void readValue(JsonParser parser, String name, String key, Consumer<JsonObject> reader)
      throws IOException {
    switch (parser.currentToken()) {
      case START_ARRAY -> {
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          readValue(parser, name, key, reader);
        }
      }
      case START_OBJECT -> {
        JsonObject child = new JsonObject(name);
        while (parser.nextToken() != JsonToken.END_OBJECT) {
          String field = parser.currentName();
          parser.nextToken();
          child.readValue(parser, field, key, reader);
        }
        if (child.has(key)) {
          reader.accept(child);
        } else {
          child.children.clear();
          children.computeIfAbsent(name, unused -> new ArrayList<>()).add(child);
        }
      }
      default -> values.put(name, parser.getText());
    }
  }

  /** The key under which it stood. */
  String name() {
    return name;
  }

  Optional<JsonObject> child(String key) {
    return children.getOrDefault(key, List.of()).stream().findFirst();
  }

  boolean has(String key) {
    return values.containsKey(key);
  }

  /** FRR leaves a flag out when it is false. */
  boolean isTrue(String key) {
    return "true".equals(values.get(key));
  }

  String text(String key) {
    return required(key, values.get(key));
  }

  long number(String key) {
    String text = text(key);
    try {
      return Integer.toUnsignedLong(Integer.parseUnsignedInt(text));
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException("\"" + key + "\" is not a metric: " + text, e);
    }
  }

  List<JsonObject> children(String key) {
    return required(key, children.get(key));
  }

  private static <T> T required(String key, @Nullable T value) {
    if (value == null) {
      throw new IllegalArgumentException("\"" + key + "\" is missing");
    }
    return value;
  }
}
