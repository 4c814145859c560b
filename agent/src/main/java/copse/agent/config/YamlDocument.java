package copse.agent.config;

import copse.core.value.Unfolding;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.XmlStreamReader;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.ReaderException;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;

/** Turns a file of settings into YAML's nodes, with its merges done and no cycle among them. */
final class YamlDocument {
  /** Web pages turn indentation and the space after a colon into no-break spaces. */
  private static final Pattern PASTED_SPACE = Pattern.compile("(?<![^-:,\\s\\xa0])\\xa0");

  private YamlDocument() {}

  static Node parse(Path file, byte[] content) {
    String text = PASTED_SPACE.matcher(decode(file, content)).replaceAll(" ");
    try {
      // The library never ends a merge that leads back to itself, so look before it merges.
      Optional<Unfolding.Fault<Node>> fault =
          Unfolding.check(
              compose(file, text, false),
              YamlDocument::children,
              node -> node instanceof ScalarNode scalar ? scalar.getValue().length() : 0);
      if (fault.isPresent()) {
        throw new ConfigException(
            place(file, fault.get().part().getStartMark()), fault.get().problem());
      }
      return compose(file, text, true);
    } catch (MarkedYAMLException malformed) {
      throw syntaxError(file, malformed);
    } catch (ReaderException binary) {
      int at = Math.max(0, text.indexOf(binary.getCodePoint()));
      throw new ConfigException(
          file + ":" + (text.substring(0, at).chars().filter(c -> c == '\n').count() + 1),
          String.format(
              "the character U+%04X is not allowed; save the file as UTF-8 text",
              binary.getCodePoint()));
    } catch (YAMLException | NumberFormatException malformed) {
      throw new ConfigException(file.toString(), "not valid YAML: " + malformed.getMessage());
    }
  }

  static String place(Path file, Mark at) {
    return file + ":" + (at.getLine() + 1);
  }

  /** The one document that is not empty. A closing {@code ---} begins an empty one. */
  private static Node compose(Path file, String text, boolean merge) {
    LoaderOptions options = new LoaderOptions();
    options.setMergeOnCompose(merge);
    options.setMaxAliasesForCollections(Integer.MAX_VALUE);
    ParserImpl parser = new ParserImpl(new StreamReader(text), options);
    Composer documents = new Composer(parser, new Resolver(), options);
    Optional<Node> found = Optional.empty();
    while (documents.checkNode()) {
      Mark start = parser.peekEvent().getStartMark();
      Node document = documents.getNode();
      if (!document.getTag().equals(Tag.NULL)) {
        if (found.isPresent()) {
          throw new ConfigException(
              place(file, start),
              "not valid YAML for settings: a second document begins; remove the '---'");
        }
        found = Optional.of(document);
      }
    }
    return found.orElseThrow(
        () -> new ConfigException(file.toString(), "the file has no settings"));
  }

  private static List<Node> children(Node node) {
    if (node instanceof MappingNode mapping) {
      return mapping.getValue().stream()
          .flatMap(entry -> Stream.of(entry.getKeyNode(), entry.getValueNode()))
          .toList();
    }
    return node instanceof SequenceNode list ? list.getValue() : List.of();
  }

  /** YAML's rule is XML's: UTF-8, unless a byte-order mark says otherwise. */
  private static String decode(Path file, byte[] content) {
    try {
      return IOUtils.toString(XmlStreamReader.builder().setByteArray(content).get());
    } catch (IOException unreadable) {
      throw new ConfigException(file.toString(), "not valid YAML: " + unreadable.getMessage());
    }
  }

  private static ConfigException syntaxError(Path file, MarkedYAMLException malformed) {
    Mark at = malformed.getProblemMark();
    Mark start = malformed.getContextMark();
    String context =
        start == null ? "" : ", " + malformed.getContext() + " from line " + (start.getLine() + 1);
    return new ConfigException(
        at == null ? file.toString() : place(file, at),
        "not valid YAML: " + malformed.getProblem() + context);
  }
}
