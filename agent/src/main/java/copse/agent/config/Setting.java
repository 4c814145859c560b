package copse.agent.config;

import copse.core.value.Spelling;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * A YAML value that knows its place, so that an error can name it. Values stay text until a key's
 * reader converts them: YAML's own guesses would turn a router called {@code no} into a boolean.
 *
 * @param key the dotted path, such as {@code tls.ca}; empty for the whole file
 */
public record Setting(Path file, String key, Node node) {
  public static final int MAX_BYTES = 1 << 20;

  public static Setting parse(Path file, byte[] content) {
    if (content.length > MAX_BYTES) {
      throw new ConfigException(file.toString(), "the file is larger than the limit of 1 MiB");
    }
    return new Setting(file, "", YamlDocument.parse(file, content));
  }

  public ConfigException error(String problem) {
    return new ConfigException(
        YamlDocument.place(file, node.getStartMark()),
        key.isEmpty() ? problem : key + ": " + problem);
  }

  boolean isText() {
    return node instanceof ScalarNode;
  }

  public boolean isBlank() {
    return node instanceof ScalarNode scalar
        && (scalar.getTag().equals(Tag.NULL) || scalar.getValue().isBlank());
  }

  String text() {
    if (!(node instanceof ScalarNode scalar)) {
      throw error("expected a single value; put it in quotes if it has brackets or ': '");
    }
    if (scalar.getTag().startsWith("!")) {
      throw error("'" + scalar.getTag() + "' is a YAML tag, which has no meaning here");
    }
    if (isBlank()) {
      throw error("the value is missing");
    }
    if (scalar.getValue().indexOf('\ufffd') >= 0) {
      throw error("the value is not UTF-8; save the file in that encoding");
    }
    return scalar.getValue().strip();
  }

  /** Converts the text; the converter's complaint becomes an error at this place. */
  public <T> T as(Function<String, T> converter) {
    String text = text();
    try {
      return converter.apply(text);
    } catch (IllegalArgumentException bad) {
      throw error(String.valueOf(bad.getMessage()));
    }
  }

  /** Like {@link #as}, for a reader that gives nothing back. */
  public void check(Consumer<String> reader) {
    as(
        text -> {
          reader.accept(text);
          return text;
        });
  }

  Path path() {
    return as(text -> file.toAbsolutePath().resolveSibling(Values.path(text)).normalize());
  }

  <E extends Enum<E>> E oneOf(E[] choices) {
    List<String> words =
        Stream.of(choices).map(c -> c.name().toLowerCase(Locale.ROOT).replace('_', '-')).toList();
    return choices[words.indexOf(oneOf(words))];
  }

  String oneOf(List<String> words) {
    String word = text().toLowerCase(Locale.ROOT);
    if (!words.contains(word)) {
      throw error("unknown value '" + text() + "'; " + hint(word, words));
    }
    return word;
  }

  /** The items of a list that is not empty. A single value counts as a list of one. */
  public List<Setting> items(int limit) {
    if (!(node instanceof SequenceNode list)) {
      return List.of(this);
    }
    if (list.getValue().isEmpty() || list.getValue().size() > limit) {
      throw error("expected 1 to " + limit + " entries, not " + list.getValue().size());
    }
    return list.getValue().stream().map(item -> new Setting(file, key, item)).toList();
  }

  public boolean isEmptyList() {
    return node instanceof SequenceNode list && list.getValue().isEmpty();
  }

  /**
   * Reads a mapping that may have these keys and no others. At the top of a file, keys that begin
   * with {@code x-} are passed over, as a place for anchors.
   */
  public Section section(String... keys) {
    List<String> known = List.of(keys);
    if (isBlank()) {
      return new Section(this, Map.of());
    }
    if (!(node instanceof MappingNode mapping)) {
      throw error("expected 'key: value' pairs with the keys " + String.join(", ", known));
    }
    Map<String, Setting> entries = new HashMap<>();
    for (NodeTuple entry : mapping.getValue()) {
      Setting label = new Setting(file, key, entry.getKeyNode());
      String name = label.text();
      if (key.isEmpty() && name.startsWith("x-")) {
        continue;
      }
      if (!known.contains(name)) {
        throw label.error("unknown key '" + name + "'; " + hint(name, known));
      }
      String path = key.isEmpty() ? name : key + "." + name;
      if (entries.put(name, new Setting(file, path, entry.getValueNode())) != null) {
        throw label.error("'" + name + "' is given twice");
      }
    }
    return new Section(this, entries);
  }

  private static String hint(String typed, List<String> known) {
    return Spelling.nearest(typed, known)
        .or(() -> known.stream().filter(word -> word.startsWith(typed)).findFirst())
        .map(word -> "did you mean '" + word + "'?")
        .orElse("expected one of " + String.join(", ", known));
  }

  /** A mapping whose keys were checked. */
  public record Section(Setting whole, Map<String, Setting> entries) {
    public Optional<Setting> optional(String name) {
      return Optional.ofNullable(entries.get(name));
    }

    public Setting required(String name) {
      return optional(name).orElseThrow(() -> error("'" + name + "' is missing"));
    }

    public boolean flag(String name) {
      return optional(name).map(setting -> setting.as(Values::flag)).orElse(false);
    }

    /** A nested mapping, empty if it was left out. */
    Section section(String name, String... keys) {
      return optional(name)
          .map(setting -> setting.section(keys))
          .orElseGet(() -> new Section(whole, Map.of()));
    }

    public ConfigException error(String problem) {
      return whole.key.isEmpty()
          ? new ConfigException(whole.file.toString(), problem)
          : whole.error(problem);
    }
  }
}
