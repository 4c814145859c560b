package copse.cli.output;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonPrimitive;
import com.google.gson.JsonSerializer;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * A JSON object that keeps its keys in order and prints on one line. An empty Optional is null, and
 * a record, an enum, a path or an instant is its text.
 */
public final class Json {
  private static final JsonSerializer<Json> FIELDS =
      (json, type, gson) -> gson.serialize(json.fields);
  private static final JsonSerializer<Optional<?>> CONTENT =
      (optional, type, gson) -> gson.serialize(optional.orElse(null));
  private static final JsonSerializer<Object> TEXT =
      (value, type, gson) -> new JsonPrimitive(value.toString());
  private static final JsonSerializer<Double> SHORTEST =
      (number, type, gson) ->
          Double.isFinite(number)
              ? new JsonPrimitive(
                  new BigDecimal(BigDecimal.valueOf(number).stripTrailingZeros().toPlainString()))
              : new JsonPrimitive(number.toString());

  /** Jackson's mapper would add a fifth of a second to a command. */
  private static final Gson GSON =
      new GsonBuilder()
          .serializeNulls()
          .disableHtmlEscaping()
          .registerTypeAdapter(Json.class, FIELDS)
          .registerTypeHierarchyAdapter(Optional.class, CONTENT)
          .registerTypeAdapter(Double.class, SHORTEST)
          .registerTypeAdapter(Instant.class, TEXT)
          .registerTypeHierarchyAdapter(Record.class, TEXT)
          .registerTypeHierarchyAdapter(Enum.class, TEXT)
          .registerTypeHierarchyAdapter(Path.class, TEXT)
          .create();

  private final Map<String, Object> fields = new LinkedHashMap<>();

  public Json put(String key, Object value) {
    fields.put(key, value);
    return this;
  }

  /** Any value, such as a list of objects, as JSON text. */
  public static String write(Object value) {
    return GSON.toJson(value);
  }

  @Override
  public String toString() {
    return write(this);
  }
}
