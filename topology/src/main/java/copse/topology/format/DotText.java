package copse.topology.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Rewrites a DOT file for JGraphT, which knows the statements but reads strings by Java's rules and
 * fails on joined ones. Here each string is read by Graphviz's rules, and passed on URL-encoded, on
 * the line where it began. {@link #decode} gives it back.
 */
final class DotText {
  /** The parser looks ahead over each subgraph, which takes minutes where they lie deep. */
  private static final int MAX_DEPTH = 10;

  private static final String BLANK = "(?:[\\s\\h]++|(?://|(?<![\\w=])#).*+|/\\*(?s:.*?)\\*/)++";
  private static final String MARKS = "--|->|[{}\\[\\]=;,:]";
  private static final Pattern MARK = Pattern.compile(MARKS);
  private static final Pattern GAP = Pattern.compile(BLANK);
  private static final Pattern JOIN =
      Pattern.compile("(?:" + BLANK + ")?+\\+(?:" + BLANK + ")?+(?=[\"<])");
  private static final Pattern NO_VALUE =
      Pattern.compile(
          "=(?:"
              + BLANK
              + ")?+(?:"
              + MARKS
              + "|\\z|(?i:(?:sub|di)?graph|node|edge|strict)(?![^\\s,;\\]}]))");
  private static final Pattern QUOTED = Pattern.compile("(?s)\"((?:[^\"\\\\]++|\\\\.)*+)\"");
  private static final Pattern ESCAPE = Pattern.compile("(\\\\\\\\)|\\\\(\")|\\\\\\n");
  private static final Pattern LINE_BREAK = Pattern.compile("(?i)<(br|/td)\\b[^<>]*+>");
  private static final Pattern TAG = Pattern.compile("<[^<>]*+>");

  /** Graphviz would split {@code core-1} and {@code 10.0.0.1} into several nodes each. */
  private static final Pattern WORD =
      Pattern.compile("(?:-?[\\w.[^\\p{ASCII}\\h]]++|(?<=\\d[eE])\\+(?=\\d))++");

  private static final Pattern IDENTIFIER = Pattern.compile("[A-Za-z_]\\w*+");

  private final String text;
  private final Matcher token;
  private final StringBuilder rewritten = new StringBuilder();
  private int at;
  private int line = 1;
  private int depth;
  private boolean inAttributes;
  private boolean ended;

  private DotText(String text) {
    this.text = text;
    token = GAP.matcher(text);
  }

  static String encode(String text) throws BadFileException {
    DotText dot = new DotText(text);
    while (dot.at < text.length()) {
      int start = dot.at;
      dot.rewriteToken();
      for (int i = start; i < dot.at; i++) {
        if (text.charAt(i) == '\n') {
          dot.rewritten.append('\n');
          dot.line++;
        }
      }
    }
    return dot.rewritten.toString();
  }

  static String decode(String encoded) {
    return URLDecoder.decode(encoded, UTF_8);
  }

  private void rewriteToken() throws BadFileException {
    if (take(GAP)) {
      rewritten.append(' ');
    } else if (take(NO_VALUE)) {
      throw new BadFileException(
          line, "not valid DOT: a value is missing after '=', or needs double quotes");
    } else if (take(MARK)) {
      mark(token.group());
    } else if (take(WORD)) {
      String word = token.group();
      rewritten.append(IDENTIFIER.matcher(word).matches() ? word : quoted(word));
    } else {
      StringBuilder joined = new StringBuilder(string());
      while (take(JOIN)) {
        joined.append(string());
      }
      rewritten.append(quoted(joined.toString()));
    }
  }

  private void mark(String mark) throws BadFileException {
    if (ended && !mark.equals(";")) {
      throw new BadFileException(line, "more follows the graph's end; keep one network a file");
    }
    inAttributes = mark.equals("[") || (inAttributes && !mark.equals("]"));
    if (mark.equals(",") && !inAttributes) {
      throw new BadFileException(
          line, "a list of nodes with commas is not read; write {a b}, or a statement for each");
    }
    depth += mark.equals("{") ? 1 : mark.equals("}") ? -1 : 0;
    if (depth > MAX_DEPTH) {
      throw new BadFileException(
          line, "subgraphs lie deeper in one another than the limit of " + MAX_DEPTH);
    }
    ended |= depth == 0 && mark.equals("}");
    rewritten.append(mark);
  }

  /** In quotes, a backslash escapes only a quote or the line's end. Labels read the others. */
  private String string() throws BadFileException {
    if (take(QUOTED)) {
      return ESCAPE.matcher(token.group(1)).replaceAll("$1$2");
    }
    if (text.startsWith("<", at)) {
      return html();
    }
    if (text.startsWith("\"", at) || text.startsWith("/*", at)) {
      throw unclosed();
    }
    throw new BadFileException(
        line,
        "not valid DOT: "
            + BadFileException.quote(Character.toString(text.codePointAt(at)))
            + " must be inside double quotes");
  }

  /** The text of a string in angle brackets, without its tags. */
  private String html() throws BadFileException {
    int start = at;
    int open = 0;
    do {
      if (at == text.length()) {
        throw unclosed();
      }
      char next = text.charAt(at++);
      open += next == '<' ? 1 : next == '>' ? -1 : 0;
    } while (open > 0);
    String spaced = LINE_BREAK.matcher(text.substring(start + 1, at - 1)).replaceAll(" ");
    return TAG.matcher(spaced).replaceAll("");
  }

  private BadFileException unclosed() {
    return new BadFileException(line, "a string or comment is not closed; is the file truncated?");
  }

  private boolean take(Pattern pattern) {
    boolean found =
        token.usePattern(pattern).useTransparentBounds(true).region(at, text.length()).lookingAt();
    at = found ? token.end() : at;
    return found;
  }

  private static String quoted(String string) {
    return '"' + URLEncoder.encode(string, UTF_8) + '"';
  }
}
