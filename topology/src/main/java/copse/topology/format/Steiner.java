package copse.topology.format;

import static copse.topology.format.BadFileException.quote;

import copse.topology.NameMatching;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** SteinLib's STP format, and PACE's, which lacks the first line. Links have a {@code weight}. */
final class Steiner implements Format {
  private static final Pattern START =
      Pattern.compile("(?im)^\\h*+(33D32945|section\\h++graph\\h*+$)");

  @Override
  public List<String> extensions() {
    return List.of(".stp", ".gr");
  }

  @Override
  public boolean recognises(String text) {
    return START.matcher(text).find();
  }

  @Override
  public void read(String text, TopologyBuilder draft) throws BadFileException {
    Map<String, List<Line>> sections = sections(text);
    List<Line> graph = sections.get("graph");
    if (graph == null) {
      throw new BadFileException("a Steiner file needs a 'SECTION Graph'");
    }
    Line declared =
        starting(graph, "nodes").stream()
            .findFirst()
            .orElseThrow(() -> new BadFileException("the Graph section has no 'Nodes' line"));
    Map<Integer, Map<String, String>> positions = new HashMap<>();
    for (Line at : starting(sections.getOrDefault("coordinates", List.of()), "dd", "ddd")) {
      positions.put(at.number(1), Map.of("x", at.word(2), "y", at.word(3)));
    }
    for (int node = 1, count = declared.number(1); node <= count; node++) {
      draft.node(declared.at, Integer.toString(node), positions.getOrDefault(node, Map.of()));
    }
    for (Line edge : counted(graph, List.of("edges", "arcs"), "e", "a")) {
      draft.link(edge.at, edge.node(1), edge.node(2), Map.of("weight", edge.word(3)), false);
    }
    List<Line> terminals = sections.getOrDefault("terminals", List.of());
    for (Line terminal : counted(terminals, List.of("terminals"), "t", "tp")) {
      draft.member(terminal.at, terminal.node(1));
    }
  }

  private record Line(int at, String text) {
    private static final Pattern SPACE = Pattern.compile("\\h+");

    String word(int index) throws BadFileException {
      String[] words = SPACE.split(text, index + 2);
      if (index >= words.length) {
        throw new BadFileException(at, quote(text) + " lacks a value");
      }
      return words[index];
    }

    String keyword() {
      return SPACE.split(text, 2)[0].toLowerCase(Locale.ROOT);
    }

    int number(int index) throws BadFileException {
      String word = word(index);
      if (!word.matches("\\d{1,18}")) {
        throw new BadFileException(at, "expected a whole number, found " + quote(word));
      }
      return (int) Math.min(Integer.MAX_VALUE, Long.parseLong(word));
    }

    String node(int index) throws BadFileException {
      return Integer.toString(number(index));
    }
  }

  private static Map<String, List<Line>> sections(String text) throws BadFileException {
    if (text.lines().count() > TopologyBuilder.MAX_ENTRIES) {
      throw new BadFileException(
          "the file has more lines than the limit of " + TopologyBuilder.MAX_ENTRIES);
    }
    Map<String, List<Line>> sections = new HashMap<>();
    List<Line> open = null;
    int number = 0;
    for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
      Line line = new Line(++number, NameMatching.tidy(lines.next()));
      switch (line.keyword()) {
        case "section" -> {
          open = new ArrayList<>();
          if (sections.put(line.word(1).toLowerCase(Locale.ROOT), open) != null) {
            throw new BadFileException(number, "a second " + quote(line.text));
          }
        }
        case "end" -> open = null;
        case "eof" -> {
          return sections;
        }
        default -> {
          if (open != null && !line.text.isEmpty()) {
            open.add(line);
          }
        }
      }
    }
    if (open != null || !sections.containsKey("terminals")) {
      throw BadFileException.truncated(
          open != null ? "its last section has no END" : "it has no EOF");
    }
    return sections;
  }

  private static List<Line> starting(List<Line> lines, String... keywords) {
    List<String> wanted = List.of(keywords);
    return lines.stream().filter(line -> wanted.contains(line.keyword())).toList();
  }

  /** The lines with those keywords, which must be as many as the section announces. */
  private static List<Line> counted(List<Line> section, List<String> totals, String... keywords)
      throws BadFileException {
    List<Line> found = starting(section, keywords);
    for (Line total : section) {
      if (totals.contains(total.keyword()) && total.number(1) != found.size()) {
        throw new BadFileException(
            total.at, quote(total.text) + " is announced, but the section lists " + found.size());
      }
    }
    return found;
  }
}
