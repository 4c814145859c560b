package copse.topology.format;

import copse.topology.NameMatching;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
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
            && (namesASource(cells) || cells.stream().noneMatch(Numbers::isNumber))
            && (separator != ' ' || (from.get(0) == 0 && lines.get(i).matches("[^,;]*")))) {
          return Optional.of(new Start(i + 1, separator));
        }
      }
    }
    return Optional.empty();
  }

  /** Finds the first line that passes a test. */
  static Optional<Start> findHeader(String text, Predicate<List<String>> isHeader) {
    List<String> lines = text.lines().limit(TITLE_LINES).toList();
    return SEPARATORS.stream()
        .flatMap(
            separator ->
                IntStream.range(0, lines.size())
                    .filter(i -> isHeader.test(cells(lines.get(i), separator)))
                    .mapToObj(i -> new Start(i + 1, separator)))
        .findFirst();
  }

  /** The table under a header. */
  static Sheet from(String text, Start start) throws BadFileException {
    List<Row> rows = rows(text, start);
    return new Sheet(start.separator, rows.get(0).cells, rows.subList(1, rows.size()));
  }

  /**
   * The separator of a list without a header: its rows are alike, and the first is a link, as its
   * cost shows or a node that comes again.
   */
  static Optional<Character> findBareList(String text) {
    List<String> lines =
        text.lines()
            .filter(line -> !line.isBlank() && !isComment(line))
            .limit(TITLE_LINES)
            .toList();
    return SEPARATORS.stream()
        .filter(
            separator -> isBareList(lines.stream().map(line -> cells(line, separator)).toList()))
        .findFirst();
  }

  private static boolean isBareList(List<List<String>> rows) {
    int width = rows.isEmpty() ? 0 : rows.get(0).size();
    if (width == 2) {
      return rows.stream().allMatch(row -> row.size() == 2)
          && rows.stream().skip(1).anyMatch(row -> !Collections.disjoint(row, rows.get(0)));
    }
    return (width == 3 || width == 4)
        && Numbers.isNumber(rows.get(0).get(2))
        && rows.stream().allMatch(row -> row.size() >= 2);
  }

  /** Reads the table, with its header or without. */
  static Sheet read(String text) throws BadFileException {
    Optional<Start> start = findHeader(text);
    if (start.isPresent()) {
      Sheet sheet = from(text, start.get());
      if (!sheet.headerIsALink()) {
        return sheet;
      }
    }
    char separator =
        findBareList(text)
            .orElseThrow(
                () ->
                    new BadFileException(
                        "no header row names the columns 'from' and 'to'; add one, such as from,to,cost,capacity"));
    List<Row> rows =
        rows(text, new Start(1, separator)).stream()
            .filter(row -> !isComment(row.cell(0)))
            .toList();
    int width = rows.stream().findFirst().map(row -> row.cells.size()).orElse(2);
    return new Sheet(
        separator, Stream.of(Column.values()).limit(width).map(Column::label).toList(), rows);
  }

  void requireFits(Row row) throws BadFileException {
    if (row.cells().stream().skip(header.size()).anyMatch(cell -> !cell.isEmpty())) {
      throw new BadFileException(
          row.line(),
          "the row has more cells than the header; quote a name or number that holds '"
              + separator
              + "'");
    }
  }

  /** A comment, or the header again, as where two exports were joined. */
  boolean isRemark(Row row) {
    return isComment(row.cell(0))
        || (row.cells().size() == header.size()
            && IntStream.range(0, header.size())
                .allMatch(
                    i -> NameMatching.key(row.cell(i)).equals(NameMatching.key(header.get(i)))));
  }

  private static boolean isComment(String text) {
    return text.matches("#+( .*)?");
  }

  private static boolean namesASource(List<String> header) {
    return NameMatching.key(header.get(Column.FROM.in(header).get(0)))
        .matches("(from|source|src|origin).*");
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
        && Column.COST.in(header).isEmpty()
        && Column.CAPACITY.in(header).isEmpty()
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
