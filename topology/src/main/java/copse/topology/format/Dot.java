package copse.topology.format;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jgrapht.alg.util.Pair;
import org.jgrapht.nio.Attribute;
import org.jgrapht.nio.ImportException;
import org.jgrapht.nio.dot.DOTEventDrivenImporter;
import org.jspecify.annotations.Nullable;

/** Graphviz's language, parsed by JGraphT. */
final class Dot implements Format {
  private static final Pattern START =
      TopologyFile.start("(strict\\s++)?(di)?graph\\b[^\\[{\\n]*+\\s*+\\{");
  private static final Pattern PLACE = Pattern.compile("line (\\d{1,9}):\\d+ (.*)");

  private static final int MAX_DEPTH = 10;

  /** Also the strings and comments, whose braces are text. */
  private static final Pattern BRACES =
      Pattern.compile("[{}]|\"(?:[^\"\\\\]++|\\\\.)*+\"?|//.*+|/\\*(?s:.*?)(?:\\*/|\\z)");

  private record Statement(Pair<String, String> ends, Map<String, String> attributes) {}

  @Override
  public List<String> extensions() {
    return List.of(".dot", ".gv");
  }

  @Override
  public boolean recognises(String text) {
    return START.matcher(text).lookingAt();
  }

  @Override
  public void read(String text, TopologyBuilder draft) throws BadFileException {
    Map<String, Map<String, String>> nodes = new LinkedHashMap<>();
    List<Statement> edges = new ArrayList<>();
    DOTEventDrivenImporter importer = new DOTEventDrivenImporter(false, false);
    importer.addVertexWithAttributesConsumer(
        (id, given) -> nodes.computeIfAbsent(id, none -> new HashMap<>()).putAll(texts(given)));
    importer.addVertexAttributeConsumer(
        (of, value) ->
            nodes
                .computeIfAbsent(of.getFirst(), none -> new HashMap<>())
                .put(of.getSecond(), value.getValue()));
    importer.addEdgeWithAttributesConsumer(
        (ends, given) -> {
          if (edges.size() > TopologyBuilder.MAX_LINKS) {
            throw new ImportException(
                "it has more links than the limit of " + TopologyBuilder.MAX_LINKS);
          }
          edges.add(new Statement(ends, texts(given)));
        });
    parse(importer, text);
    for (Map.Entry<String, Map<String, String>> node : nodes.entrySet()) {
      Map<String, String> attributes = node.getValue();
      attributes.computeIfPresent(
          "label",
          (key, label) -> label.replace("\\N", node.getKey()).replaceAll("\\\\[nlr]", " "));
      String[] at = attributes.getOrDefault("pos", "").replace("!", "").split(",", -1);
      if (at.length >= 2) {
        attributes.putAll(Map.of("x", at[0], "y", at[1]));
      }
      draft.node(0, node.getKey(), attributes);
    }
    Matcher start = START.matcher(text);
    boolean directed = start.lookingAt() && start.group(2) != null;
    for (Statement edge : edges) {
      draft.link(
          0,
          edge.ends.getFirst(),
          edge.ends.getSecond(),
          edge.attributes,
          directed && !edge.attributes.getOrDefault("dir", "").matches("both|none"));
    }
    if (edges.stream()
        .anyMatch(
            edge ->
                Numbers.isNumber(edge.attributes.getOrDefault("label", ""))
                    && Stream.of("cost", "metric", "weight")
                        .noneMatch(edge.attributes::containsKey))) {
      draft.warn("links are labelled with numbers; if those are costs, give --weight label");
    }
  }

  private static void parse(DOTEventDrivenImporter importer, String text) throws BadFileException {
    requireShallow(text);
    try {
      importer.importInput(new StringReader(text));
    } catch (ImportException malformed) {
      String why = String.valueOf(malformed.getMessage());
      Matcher place = PLACE.matcher(why);
      throw place.find()
          ? new BadFileException(
              Integer.parseInt(place.group(1)), "not valid DOT: " + place.group(2))
          : new BadFileException("not valid DOT: " + why);
    }
  }

  /**
   * The parser looks ahead over each subgraph, which takes minutes where they lie deep in one
   * another.
   */
  private static void requireShallow(String text) throws BadFileException {
    int depth = 0;
    for (Matcher token = BRACES.matcher(text); token.find(); ) {
      depth =
          Math.max(0, depth + (token.group().equals("{") ? 1 : token.group().equals("}") ? -1 : 0));
      if (depth > MAX_DEPTH) {
        throw new BadFileException(
            "subgraphs lie deeper in one another than the limit of " + MAX_DEPTH);
      }
    }
  }

  private static Map<String, String> texts(@Nullable Map<String, Attribute> given) {
    Map<String, String> texts = new HashMap<>();
    if (given != null) {
      given.forEach((key, value) -> texts.put(key, value.getValue()));
    }
    return texts;
  }
}
