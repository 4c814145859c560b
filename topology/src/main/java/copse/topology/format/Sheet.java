package copse.topology.format;

import copse.topology.NameMatching;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** The table in a CSV file: its separator, its header, and the rows under that which hold text. */
record Sheet(char separator, List<String> header, List<Row> rows) {
  private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|', ' ');
  private static final int TITLE_LINES = 100;
  private static final int MAX_LINE_LENGTH = 20_000;

  record Row(int line, List<String> cells) {
    String cell(int column) {
      return column < cells.size() ? cells.get(column) : "";
    }
  }

  /** Where a table starts: on line {@code line}, with {@code separator} between its cells. */
  record Start(int line, char separator) {}

  /** Finds the first line that, by some separator, names both ends of a link. */
  static Optional<Start> findHeader(String text) {
    List<String> lines = text.lines().limit(TITLE_LINES).toList();
    // Spaces come last, or a title such as "Links from A to B" would pass for a header.
    for (char separator : SEPARATORS) {
      for (int i = 0; i < lines.size(); i++) {
        List<String> cells = cells(lines.get(i), separator);
        List<Integer> from = Column.FROM.in(cells);
        if (!from.isEmpty()
            && !Column.TO.in(cells).isEmpty()
            && cells.stream().noneMatch(Numbers::isNumber)
            && (separator != ' ' || (from.get(0) == 0 && lines.get(i).matches("[^,;]*")))) {
          return Optional.of(new Start(i + 1, separator));
        }
      }
    }
    return Optional.empty();
  }

  /** Reads the table. It may lack a header if a cost in its first row shows that to be a link. */
  static Sheet read(String text) throws BadFileException {
    Optional<Start> start = findHeader(text);
    if (start.isPresent()) {
      List<Row> rows = rows(text, start.get());
      Sheet sheet =
          new Sheet(start.get().separator, rows.get(0).cells, rows.subList(1, rows.size()));
      if (!sheet.headerIsALink()) {
        return sheet;
      }
    }
    String first = text.strip().lines().findFirst().orElse("");
    for (char separator : SEPARATORS) {
      List<String> cells = cells(first, separator);
      if (separator != ' '
          && (cells.size() == 3 || cells.size() == 4)
          && Numbers.isNumber(cells.get(2))) {
        List<String> header =
            Stream.of(Column.values()).limit(cells.size()).map(Column::label).toList();
        return new Sheet(separator, header, rows(text, new Start(1, separator)));
      }
    }
    throw new BadFileException(
        "no header row names the columns 'from' and 'to'; add one, such as from,to,cost,capacity");
  }

  /** Whether the last row has fewer cells than each of the rows before it. */
  boolean lastRowIsShortest() {
    int last = rows.size() - 1;
    return last > 0
        && rows.stream().limit(last).allMatch(r -> r.cells.size() > rows.get(last).cells.size());
  }

  /** Whether headings such as "A" and "B" turn out to be nodes of the rows below. */
  private boolean headerIsALink() {
    int from = Column.FROM.in(header).get(0);
    int to = Column.TO.in(header).get(0);
    List<String> headings =
        List.of(NameMatching.key(header.get(from)), NameMatching.key(header.get(to)));
    return !Set.of("from", "source").contains(headings.get(0))
        && rows.stream()
            .map(row -> List.of(NameMatching.key(row.cell(from)), NameMatching.key(row.cell(to))))
            .anyMatch(ends -> !ends.equals(headings) && !Collections.disjoint(ends, headings));
  }

  private static List<Row> rows(String text, Start start) throws BadFileException {
    if (text.lines().anyMatch(line -> line.length() > MAX_LINE_LENGTH)) {
      throw new BadFileException(
          "a line is longer than the limit of " + MAX_LINE_LENGTH + " characters");
    }
    String table = text.lines().skip(start.line - 1L).collect(Collectors.joining("\n"));
    List<Row> rows = new ArrayList<>();
    int line = start.line;
    try (CSVParser parser = CSVParser.parse(table, format(start.separator))) {
      for (CSVRecord record : parser) {
        List<String> cells = tidy(record, start.separator);
        if (cells.stream().anyMatch(cell -> !cell.isEmpty())) {
          rows.add(new Row(line, cells));
        }
        line = start.line + (int) parser.getCurrentLineNumber();
        if (rows.size() > TopologyBuilder.MAX_LINKS + 1) {
          break;
        }
      }
    } catch (IOException | UncheckedIOException e) {
      throw new BadFileException(
          line, "a quoted cell is not closed properly; is the file truncated?");
    }
    if (rows.size() > TopologyBuilder.MAX_LINKS + 1) {
      throw new BadFileException(
          "the table has more rows than the limit of " + TopologyBuilder.MAX_LINKS);
    }
    return rows;
  }

  /** The cells of one line; none if it is not a row by that separator. */
  private static List<String> cells(String line, char separator) {
    if (line.length() > MAX_LINE_LENGTH) {
      return List.of();
    }
    try (CSVParser parser = CSVParser.parse(line, format(separator))) {
      return parser.stream().findFirst().map(record -> tidy(record, separator)).orElse(List.of());
    } catch (IOException | UncheckedIOException e) {
      return List.of();
    }
  }

  private static List<String> tidy(CSVRecord record, char separator) {
    return record.stream()
        .map(NameMatching::tidy)
        .filter(cell -> separator != ' ' || !cell.isEmpty())
        .toList();
  }

  private static CSVFormat format(char separator) {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(separator)
        .setIgnoreSurroundingSpaces(separator != ' ')
        .get();
  }
}
