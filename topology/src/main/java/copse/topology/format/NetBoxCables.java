package copse.topology.format;

import copse.topology.NameMatching;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * NetBox's table of cables, as it exports or imports it. Two cables that end on one circuit are one
 * link.
 */
final class NetBoxCables implements Format {
  private static final Pattern CIRCUIT = Pattern.compile("(.+): Termination [AZ]");

  @Override
  public List<String> extensions() {
    return List.of();
  }

  @Override
  public boolean recognises(String text) {
    return Sheet.findHeader(text, NetBoxCables::isHeader).isPresent();
  }

  private static boolean isHeader(List<String> cells) {
    return Stream.of("a", "b")
        .anyMatch(
            side -> column(cells, "termination" + side + "|side" + side + "(device|name)") >= 0);
  }

  @Override
  public void read(String text, TopologyBuilder draft) throws BadFileException {
    Sheet whole = Sheet.from(text, Sheet.findHeader(text, NetBoxCables::isHeader).orElseThrow());
    Table table = new Table(whole.header(), new HashMap<>());
    Set<String> devices = new HashSet<>();
    Map<String, String> circuits = new HashMap<>();
    int unconnected = 0;
    int loose = 0;
    for (Sheet.Row row : whole.rows()) {
      List<String> ends =
          new ArrayList<>(List.of(device(table, row, "a"), device(table, row, "b")));
      ends.removeIf(String::isEmpty);
      Optional<String> circuit = circuit(table, row).filter(any -> ends.size() == 1);
      if (!table.cell(row, "status").matches("(?i)connected|")) {
        unconnected++;
        continue;
      }
      for (String device : ends) {
        if (devices.add(device)) {
          draft.node(row.line(), device, Map.of());
        }
      }
      if (circuit.isPresent() && circuits.containsKey(circuit.get())) {
        ends.add(0, circuits.remove(circuit.get()));
      }
      if (ends.size() == 2) {
        draft.link(row.line(), ends.get(0), ends.get(1), attributes(table, row), false);
      } else if (circuit.isPresent()) {
        circuits.put(circuit.get(), ends.get(0));
      } else {
        loose++;
      }
    }
    if (unconnected > 0) {
      draft.warn("cables whose status is not Connected were left out: " + unconnected);
    }
    if (loose + circuits.size() > 0) {
      draft.warn(
          "cables that do not lead from one device to another were left out: "
              + (loose + circuits.size()));
    }
  }

  private static String device(Table table, Sheet.Row row, String side) throws BadFileException {
    String heading = "device" + side + "|side" + side + "(device)?";
    if (table.place(heading) < 0) {
      throw new BadFileException(
          "these NetBox cables lack the columns Device A and Device B; export All Data, not the current view");
    }
    return table.cell(row, heading).replaceFirst("^(—|None)$", "");
  }

  private static Optional<String> circuit(Table table, Sheet.Row row) {
    return Stream.of("a", "b")
        .map(side -> CIRCUIT.matcher(table.cell(row, "termination" + side)))
        .filter(Matcher::matches)
        .map(found -> found.group(1))
        .findFirst();
  }

  /** A custom field may hold the cost. */
  private static Map<String, String> attributes(Table table, Sheet.Row row) {
    Map<String, String> attributes = new HashMap<>();
    for (int i = 0; i < table.header().size(); i++) {
      attributes.put(NameMatching.key(table.header().get(i)), row.cell(i));
    }
    attributes.put("cost", table.cell(row, "(cf)?(igp|ospf|isis)?(cost|metric)"));
    return attributes;
  }

  /** Finds cells by a pattern for their heading. */
  private record Table(List<String> header, Map<String, Integer> places) {
    int place(String heading) {
      return places.computeIfAbsent(heading, unknown -> column(header, heading));
    }

    String cell(Sheet.Row row, String heading) {
      return place(heading) < 0 ? "" : row.cell(place(heading));
    }
  }

  private static int column(List<String> header, String heading) {
    return IntStream.range(0, header.size())
        .filter(
            i -> NameMatching.key(header.get(i)).replace(" ", "").replace("_", "").matches(heading))
        .findFirst()
        .orElse(-1);
  }
}
