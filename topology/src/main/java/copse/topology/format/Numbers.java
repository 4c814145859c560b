package copse.topology.format;

import static copse.topology.format.BadFileException.quote;

import java.util.List;
import java.util.regex.Pattern;

/** The numbers of one spreadsheet column, whose decimal mark is learned from all its cells. */
final class Numbers {
  private static final Pattern GAP = Pattern.compile("(?<=\\d)[ '’](?=\\d{3}(?!\\d))");
  private static final Pattern POINT = form("\\.", ",");
  private static final Pattern COMMA = form(",", "\\.");

  private final boolean onlyPoints;
  private final boolean onlyCommas;
  private final boolean commaSeparated;

  Numbers(List<String> cells, boolean commaSeparated) {
    onlyPoints = cells.stream().anyMatch(cell -> fits(POINT, cell) && !fits(COMMA, cell));
    onlyCommas = cells.stream().anyMatch(cell -> fits(COMMA, cell) && !fits(POINT, cell));
    this.commaSeparated = commaSeparated;
  }

  static boolean isNumber(String cell) {
    return fits(POINT, cell) || fits(COMMA, cell);
  }

  /** The cell with a decimal point and no grouping, or as it is if it holds no number. */
  String plain(int line, String cell) throws BadFileException {
    if (!isNumber(cell)) {
      return cell;
    }
    String digits = GAP.matcher(cell).replaceAll("");
    String byPoint = digits.replace(",", "");
    String byComma = digits.replace(".", "").replace(',', '.');
    if (!fits(COMMA, cell) || byPoint.equals(byComma)) {
      return byPoint;
    }
    if (!fits(POINT, cell)) {
      return byComma;
    }
    if (onlyPoints != onlyCommas) {
      return onlyPoints ? byPoint : byComma;
    }
    if (commaSeparated && !onlyCommas && !cell.contains(",")) {
      return byPoint;
    }
    throw new BadFileException(
        line,
        (quote(cell) + " is ambiguous: it may be " + byPoint + " or " + byComma)
            + "; save the column without thousands separators, or with two decimals");
  }

  private static boolean fits(Pattern form, String cell) {
    return cell.length() < 64 && form.matcher(GAP.matcher(cell).replaceAll("")).matches();
  }

  private static Pattern form(String decimal, String grouping) {
    return Pattern.compile(
        "[+-]?(?=[.,]?\\d)(\\d*|[1-9]\\d{0,2}("
            + grouping
            + "\\d{3})+)("
            + decimal
            + "\\d*)?([eE][+-]?\\d+)?");
  }
}
