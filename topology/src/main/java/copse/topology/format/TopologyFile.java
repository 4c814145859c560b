package copse.topology.format;

import copse.topology.Topology;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a network file of any supported format. */
public final class TopologyFile {
  private static final List<Format> FORMATS =
      List.of(
          new Dot(),
          new GraphMl(),
          new NodeLinkJson(),
          new Gml(),
          new Steiner(),
          new Containerlab(),
          new NetBoxCables(),
          new LinkListCsv());

  private static final String KNOWN =
      "Copse reads GML, GraphML, node-link JSON, SteinLib and PACE, containerlab YAML, Graphviz DOT, NetBox's cables, and lists of links such as CSV";

  /** Formats that Copse does not read, by how a file begins. */
  private static final Map<String, Pattern> FOREIGN =
      Map.of(
          "Mermaid",
          start("(graph|flowchart)\\h++(TB|TD|BT|LR|RL)\\h*+[;\\n]"),
          "Pajek",
          start("\\*(vertices|network)\\h"),
          "SNDlib's native format",
          start("\\?SNDlib"));

  private TopologyFile() {}

  static Pattern start(String regex) {
    return Pattern.compile("(?i)(?:\\s++|(?://|#|%).*+|/\\*(?s:.*?)\\*/){0,200}+" + regex);
  }

  /**
   * Reads a file. Its content decides the format; its extension only settles doubt.
   *
   * @throws BadFileException naming the file and the cause
   */
  public static Topology read(Path file) throws BadFileException {
    TextFile source = TextFile.read(file);
    String name = String.valueOf(file.getFileName());
    TopologyBuilder draft = new TopologyBuilder(name.replaceFirst("(?<=.)(\\.clab)?\\.\\w+$", ""));
    source.warning().ifPresent(draft::warn);
    try {
      formatOf(name.toLowerCase(Locale.ROOT), source.text()).read(source.text(), draft);
      return draft.finish();
    } catch (BadFileException e) {
      throw new BadFileException(file, e);
    }
  }

  private static Format formatOf(String name, String text) throws BadFileException {
    for (Map.Entry<String, Pattern> foreign : FOREIGN.entrySet()) {
      if (foreign.getValue().matcher(text).lookingAt()) {
        throw new BadFileException("this is " + foreign.getKey() + "; " + KNOWN);
      }
    }
    Optional<Format> named =
        FORMATS.stream().filter(f -> f.extensions().stream().anyMatch(name::endsWith)).findFirst();
    // NetBox's export is a CSV file too.
    return Stream.concat(
            named.stream()
                .filter(
                    format ->
                        !(format instanceof LinkListCsv) || !new NetBoxCables().recognises(text)),
            FORMATS.stream())
        .filter(format -> format.recognises(text))
        .findFirst()
        .or(() -> named)
        .orElseThrow(() -> new BadFileException("unknown format; " + KNOWN));
  }
}
