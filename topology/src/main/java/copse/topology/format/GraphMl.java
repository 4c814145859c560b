package copse.topology.format;

import copse.topology.NameMatching;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParser;
import javax.xml.parsers.SAXParserFactory;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.Locator;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.ext.DefaultHandler2;
import org.xml.sax.helpers.LocatorImpl;

/** GraphML. Keys are resolved by {@code attr.name}; no DTD or entity is ever loaded. */
final class GraphMl implements Format {
  private static final Pattern START = Pattern.compile("(?i)\\s*+<(\\?xml|!--|!doctype|graphml)");
  private static final Pattern END = Pattern.compile("(?i)</(\\w+:)?graphml\\s*+>");

  @Override
  public List<String> extensions() {
    return List.of(".graphml", ".xml");
  }

  @Override
  public boolean recognises(String text) {
    return START.matcher(text).lookingAt();
  }

  @Override
  public void read(String text, TopologyBuilder draft) throws BadFileException {
    String xml = text.stripLeading();
    int blankLines =
        (int) text.chars().limit(text.length() - xml.length()).filter(c -> c == '\n').count();
    Handler handler = new Handler(draft, blankLines);
    try {
      parser(handler).parse(new InputSource(new StringReader(xml)), handler);
    } catch (SAXParseException e) {
      throw END.matcher(text).find()
          ? new BadFileException(blankLines + e.getLineNumber(), "bad XML: " + e.getMessage())
          : BadFileException.truncated("it ends before </graphml>");
    } catch (SAXException | IOException | ParserConfigurationException e) {
      throw e.getCause() instanceof BadFileException known
          ? known
          : new BadFileException("bad XML: " + e.getMessage());
    }
  }

  private static SAXParser parser(Handler handler)
      throws SAXException, ParserConfigurationException {
    SAXParserFactory factory = SAXParserFactory.newDefaultNSInstance();
    factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
    factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    factory.setFeature("http://xml.org/sax/features/external-general-entities", false);
    factory.setFeature("http://xml.org/sax/features/external-parameter-entities", false);
    SAXParser parser = factory.newSAXParser();
    parser.setProperty("http://xml.org/sax/properties/declaration-handler", handler);
    return parser;
  }

  /** An element that is open: its XML attributes, and the data found inside it so far. */
  private record Element(String tag, int line, Map<String, String> xml, Map<String, String> data) {
    String get(String attribute) {
      return xml.getOrDefault(attribute, "");
    }
  }

  private static final class Handler extends DefaultHandler2 {
    private final TopologyBuilder draft;
    private final int linesBefore;
    private final Deque<Element> open = new ArrayDeque<>();
    private final Map<String, String> keyNames = new HashMap<>();
    private final Map<String, Map<String, String>> defaults = new HashMap<>();
    private final StringBuilder characters = new StringBuilder();
    private Locator locator = new LocatorImpl();
    private int graphs;

    Handler(TopologyBuilder draft, int linesBefore) {
      this.draft = draft;
      this.linesBefore = linesBefore;
    }

    @Override
    public void setDocumentLocator(Locator given) {
      locator = given;
    }

    @Override
    public void internalEntityDecl(String name, String value) throws SAXException {
      throw refuse("XML entities are not allowed, and the file declares '" + name + "'");
    }

    @Override
    public void externalEntityDecl(String name, String publicId, String systemId)
        throws SAXException {
      internalEntityDecl(name, systemId);
    }

    @Override
    public void skippedEntity(String name) throws SAXException {
      throw refuse("XML entities are not allowed, and the file uses '" + name + "'");
    }

    @Override
    public void characters(char[] text, int start, int length) {
      characters.append(text, start, length);
    }

    @Override
    public void startElement(String uri, String local, String qualified, Attributes attributes)
        throws SAXException {
      String tag = local.toLowerCase(Locale.ROOT);
      if (open.isEmpty() && !tag.equals("graphml")) {
        throw refuse("this XML is not GraphML: it begins with <" + local + ">");
      }
      if (open.size() > TopologyBuilder.MAX_DEPTH) {
        throw refuse("elements nest deeper than the limit of " + TopologyBuilder.MAX_DEPTH);
      }
      if (tag.equals("hyperedge")) {
        throw refuse("a hyperedge is not a link between two routers");
      }
      if (tag.equals("graph") && open.size() == 1 && ++graphs > 1) {
        throw refuse("the file holds a second graph; keep one a file");
      }
      Map<String, String> xml = new HashMap<>();
      for (int i = 0; i < attributes.getLength(); i++) {
        xml.put(attributes.getLocalName(i).toLowerCase(Locale.ROOT), attributes.getValue(i));
      }
      open.push(new Element(tag, line(), xml, new HashMap<>()));
      if (Set.of("data", "default", "nodelabel").contains(tag)) {
        characters.setLength(0);
      }
    }

    @Override
    public void endElement(String uri, String local, String qualified) throws SAXException {
      try {
        close(open.pop());
      } catch (BadFileException e) {
        throw new SAXException(e);
      }
    }

    private void close(Element element) throws BadFileException {
      switch (element.tag) {
        case "key" -> declare(element);
        case "default" -> record("default", characters.toString());
        case "data" ->
            record(
                keyNames.getOrDefault(element.get("key"), element.get("key")),
                characters.toString());
        case "nodelabel" -> record("label", characters.toString());
        case "geometry" -> {
          record("screen-x", element.get("x"));
          record("screen-y", element.get("y"));
        }
        case "node" -> draft.node(element.line, element.get("id"), data(element));
        case "edge" ->
            draft.link(
                element.line,
                element.get("source"),
                element.get("target"),
                data(element),
                isDirected(element));
        case "graph" ->
            draft.name(element.data.getOrDefault("label", element.data.getOrDefault("name", "")));
        default -> {}
      }
    }

    private boolean isDirected(Element edge) {
      return edge.get("directed").isEmpty()
          ? open.stream()
              .filter(outer -> outer.tag.equals("graph"))
              .limit(1)
              .anyMatch(graph -> graph.get("edgedefault").equals("directed"))
          : edge.get("directed").equals("true");
    }

    private void declare(Element key) {
      String name = key.xml.getOrDefault("attr.name", key.get("id"));
      keyNames.put(key.get("id"), name);
      String fallback = key.data.get("default");
      if (fallback != null) {
        defaults
            .computeIfAbsent(key.xml.getOrDefault("for", "all"), owner -> new HashMap<>())
            .put(NameMatching.key(name), fallback);
      }
    }

    /** Gives a value to the nearest element that can have one. */
    private void record(String name, String value) {
      open.stream()
          .filter(element -> Set.of("key", "node", "edge", "graph").contains(element.tag))
          .findFirst()
          .filter(owner -> !value.isBlank())
          .ifPresent(owner -> owner.data.putIfAbsent(NameMatching.key(name), value));
    }

    private Map<String, String> data(Element element) {
      defaults.getOrDefault(element.tag, Map.of()).forEach(element.data::putIfAbsent);
      defaults.getOrDefault("all", Map.of()).forEach(element.data::putIfAbsent);
      return element.data;
    }

    private int line() {
      return linesBefore + locator.getLineNumber();
    }

    private SAXException refuse(String problem) {
      return new SAXException(new BadFileException(line(), problem));
    }
  }
}
