package copse.cli.output;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Rows in aligned columns. Cells are shown by {@code toString}, and stay text. */
public final class TextTable {
  /** Stands for a value that there is not. */
  public static final String NONE = "-";

  private static final int GAP = 2;

  private final List<List<String>> rows = new ArrayList<>();
  private final BitSet rightAligned = new BitSet();

  /** A table without headers suits pairs of label and value. */
  public TextTable(String... headers) {
    if (headers.length > 0) {
      rows.add(List.of(headers));
    }
  }

  /** A row for each item, under headers that each say how to get their cell. */
  public static <T> TextTable of(Map<String, ? extends Function<T, ?>> columns, List<T> items) {
    TextTable table = new TextTable(columns.keySet().toArray(String[]::new));
    for (T item : items) {
      table.row(columns.values().stream().map(cell -> cell.apply(item)).toArray());
    }
    return table;
  }

  /** Aligns the columns at these positions, counted from 0, to the right. */
  public TextTable alignRight(int... columns) {
    for (int column : columns) {
      rightAligned.set(column);
    }
    return this;
  }

  public TextTable row(Object... cells) {
    List<String> row = new ArrayList<>();
    for (Object cell : cells) {
      row.add(Text.printable(cell.toString()));
    }
    rows.add(row);
    return this;
  }

  public void print(PrintWriter out) {
    out.print(this);
    out.flush();
  }

  @Override
  public String toString() {
    int[] widths = new int[0];
    for (List<String> row : rows) {
      widths = Arrays.copyOf(widths, Math.max(widths.length, row.size()));
      for (int column = 0; column < row.size(); column++) {
        widths[column] = Math.max(widths[column], width(row.get(column)));
      }
    }
    StringBuilder text = new StringBuilder();
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < row.size(); column++) {
        int padding = widths[column] - width(row.get(column));
        int before = rightAligned.get(column) ? padding : 0;
        line.append(" ".repeat(before))
            .append(row.get(column))
            .append(" ".repeat(padding - before + GAP));
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }

  private static int width(String cell) {
    return cell.codePointCount(0, cell.length());
  }
}
