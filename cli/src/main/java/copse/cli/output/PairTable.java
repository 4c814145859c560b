package copse.cli.output;

import copse.core.value.Delay;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The delay from each sender to each receiver, and what is said of a twin's two paths. */
public record PairTable(List<Row> rows, boolean hasTwin) {
  public static final String NOTHING_SHARED =
      "No receiver's two paths share a link, a risk or a router.";

  private static final int ROWS_SHOWN = 8;

  /** The delays of a pair on the first tree and on a twin's, where they are known. */
  public record Times(Optional<Delay> first, Optional<Delay> twin) {
    public static final Times UNKNOWN = new Times(Optional.empty(), Optional.empty());

    private Stream<Delay> both() {
      return Stream.concat(first.stream(), twin.stream());
    }

    private Stream<Delay> difference() {
      return first
          .flatMap(one -> twin.map(other -> one.minus(other).max(other.minus(one))))
          .stream();
    }
  }

  /** One pair of routers, by name. */
  public record Row(String from, String to, Times promised, Times measured) {
    /** How far apart the streams arrive: the greater figure, since a buffer must hold either. */
    public Optional<Delay> difference() {
      return Stream.of(promised, measured).flatMap(Times::difference).reduce(Delay::max);
    }

    private Delay slowest() {
      return Stream.of(promised, measured).flatMap(Times::both).reduce(Delay.ZERO, Delay::max);
    }
  }

  public static String cell(Optional<Delay> delay) {
    return delay.map(Delay::toString).orElse(TextTable.NONE);
  }

  /** The slowest pairs, as a paragraph. It is empty if there are none. */
  public String text() {
    if (rows.isEmpty()) {
      return "";
    }
    boolean measured = rows.stream().anyMatch(row -> !row.measured.equals(Times.UNKNOWN));
    Map<String, Function<Row, Object>> columns = new LinkedHashMap<>();
    columns.put("SENDER", Row::from);
    columns.put("RECEIVER", Row::to);
    columns.put(measured ? "PROMISED" : "DELAY", row -> cell(row.promised.first));
    if (measured) {
      columns.put("MEASURED", row -> cell(row.measured.first));
    }
    if (hasTwin) {
      columns.put(measured ? "TWIN PROMISED" : "TWIN", row -> cell(row.promised.twin));
      if (measured) {
        columns.put("TWIN MEASURED", row -> cell(row.measured.twin));
      }
      columns.put("DIFFERENCE", row -> cell(row.difference()));
    }
    List<Row> slowest =
        rows.stream()
            .sorted(Comparator.comparing(Row::slowest).reversed())
            .limit(ROWS_SHOWN)
            .toList();
    return "\n"
        + TextTable.of(columns, slowest).alignRight(2, 3, 4, 5, 6)
        + (rows.size() > ROWS_SHOWN
            ? "These are the slowest of " + rows.size() + " pairs; --json lists them all.\n"
            : "");
  }

  /** What the receiver whose streams arrive furthest apart has to make up for, if that is known. */
  public Optional<String> buffer() {
    long unknown = rows.stream().filter(row -> row.difference().isEmpty()).count();
    return rows.stream()
        .filter(row -> row.difference().isPresent())
        .max(Comparator.comparing(row -> row.difference().orElseThrow()))
        .map(
            row ->
                "The two streams arrive up to %s apart, at %s, which a receiver must buffer%s."
                    .formatted(
                        cell(row.difference()),
                        row.to,
                        unknown == 0
                            ? ""
                            : "; that is not known for " + Text.count(unknown, "receiver")));
  }

  /** What a receiver's two paths have in common, as a sentence. */
  public static String shared(
      String receiver, List<String> links, List<String> risks, List<String> routers) {
    return Stream.of(
            links.stream().map("link "::concat),
            risks.stream().map("risk "::concat),
            routers.stream().map("router "::concat))
        .flatMap(Function.identity())
        .collect(Collectors.joining(", ", "Both paths to " + receiver + " share ", "."));
  }
}
