package copse.topology.format;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jgrapht.nio.Attribute;
import org.jgrapht.nio.ImportException;
import org.jgrapht.nio.dot.DOTEventDrivenImporter;
import org.jspecify.annotations.Nullable;

/** Graphviz's language. JGraphT parses its statements, and {@link DotText} its strings. */
final class Dot implements Format {
  private static final Pattern START =
      TopologyFile.start("(strict\\s++)?(di)?graph\\b\\s*+(?:\"[^\"]*+\"|[^\\[{\\n\"])*+\\s*+\\{");
  private static final Pattern PLACE = Pattern.compile("line (\\d{1,9}):\\d+ (.*)");
  private static final Pattern LABEL_ESCAPE = Pattern.compile("\\\\(.)");

  private record Statement(String from, String to, Map<String, String> attributes) {
    String attribute(String key) {
      return attributes.getOrDefault(key, "");
    }
  }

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
    String encoded = DotText.encode(text);
    Map<String, Map<String, String>> nodes = new LinkedHashMap<>();
    List<Statement> edges = new ArrayList<>();
    parse(encoded, nodes, edges);
    for (Map.Entry<String, Map<String, String>> node : nodes.entrySet()) {
      String id = DotText.decode(node.getKey());
      Map<String, String> attributes = node.getValue();
      attributes.computeIfPresent("label", (key, label) -> shown(label, id));
      String[] at = attributes.getOrDefault("pos", "").replace("!", "").split(",", -1);
      if (at.length >= 2) {
        attributes.putAll(Map.of("x", at[0], "y", at[1]));
      }
      draft.node(0, id, attributes);
    }
    Matcher start = START.matcher(encoded);
    boolean directed = start.lookingAt() && start.group(2) != null;
    boolean strict = start.lookingAt() && start.group(1) != null;
    addLinks(strict ? onePerPair(edges, directed) : edges, directed, draft);
  }

  private static void addLinks(Collection<Statement> edges, boolean directed, TopologyBuilder draft)
      throws BadFileException {
    List<Statement> visible =
        edges.stream().filter(edge -> !edge.attribute("style").contains("invis")).toList();
    for (Statement edge : visible) {
      draft.link(
          0,
          edge.from,
          edge.to,
          edge.attributes,
          directed && !edge.attribute("dir").matches("both|none"));
    }
    if (visible.size() < edges.size()) {
      draft.warn("invisible edges were left out: " + (edges.size() - visible.size()));
    }
    if (visible.stream()
        .anyMatch(
            edge ->
                Numbers.isNumber(edge.attribute("label"))
                    && Stream.of("cost", "metric", "weight")
                        .noneMatch(edge.attributes::containsKey))) {
      draft.warn("links are labelled with numbers; if those are costs, give --weight label");
    }
  }

  /** In a strict graph, an edge that comes again amends the first. */
  private static Collection<Statement> onePerPair(List<Statement> edges, boolean directed) {
    Map<List<String>, Statement> byEnds = new LinkedHashMap<>();
    for (Statement edge : edges) {
      Stream<String> ends = Stream.of(edge.from, edge.to);
      Statement first = byEnds.putIfAbsent((directed ? ends : ends.sorted()).toList(), edge);
      if (first != null) {
        first.attributes.putAll(edge.attributes);
      }
    }
    return byEnds.values();
  }

  /** A node's label as Graphviz shows it, on one line. */
  private static String shown(String label, String id) {
    StringBuilder shown = new StringBuilder();
    Matcher escape = LABEL_ESCAPE.matcher(label);
    while (shown.length() <= TopologyBuilder.MAX_NAME_LENGTH && escape.find()) {
      String meant =
          switch (escape.group(1)) {
            case "N" -> id;
            case "n", "l", "r" -> " ";
            default -> escape.group(1);
          };
      escape.appendReplacement(shown, Matcher.quoteReplacement(meant));
    }
    return Entities.unescape(escape.appendTail(shown).toString());
  }

  private static void parse(
      String encoded, Map<String, Map<String, String>> nodes, List<Statement> edges)
      throws BadFileException {
    DOTEventDrivenImporter importer = new DOTEventDrivenImporter(false, false);
    importer.addVertexWithAttributesConsumer(
        (id, given) -> nodes.computeIfAbsent(id, none -> new HashMap<>()).putAll(texts(given)));
    importer.addVertexAttributeConsumer(
        (of, value) ->
            nodes
                .computeIfAbsent(of.getFirst(), none -> new HashMap<>())
                .putAll(texts(Collections.singletonMap(of.getSecond(), value))));
    importer.addEdgeWithAttributesConsumer(
        (ends, given) -> {
          if (edges.size() > TopologyBuilder.MAX_LINKS) {
            throw new ImportException(
                "it has more links than the limit of " + TopologyBuilder.MAX_LINKS);
          }
          edges.add(
              new Statement(
                  DotText.decode(ends.getFirst()), DotText.decode(ends.getSecond()), texts(given)));
        });
    try {
      importer.importInput(new StringReader(encoded));
    } catch (ImportException malformed) {
      String why = String.valueOf(malformed.getMessage());
      Matcher place = PLACE.matcher(why);
      throw place.find()
          ? new BadFileException(
              Integer.parseInt(place.group(1)), "not valid DOT: " + place.group(2))
          : new BadFileException("not valid DOT: " + why);
    }
  }

  /** The parser hands on an attribute that lacks its value before it reports that mistake. */
  private static Map<String, String> texts(@Nullable Map<String, Attribute> given) {
    Map<String, String> texts = new HashMap<>();
    if (given != null) {
      given.forEach(
          (key, value) ->
              texts.put(
                  DotText.decode(key), value == null ? "" : DotText.decode(value.getValue())));
    }
    return texts;
  }
}
