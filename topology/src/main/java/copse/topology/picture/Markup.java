package copse.topology.picture;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Objects;

/** SVG or HTML under construction. Only templates are markup: every value is escaped. */
public final class Markup {
  private final StringBuilder out = new StringBuilder();

  /** Adds a line, with a value for each {@code %s}. Fractions keep two decimals. */
  public Markup add(String template, Object... values) {
    String[] pieces = template.split("%s", -1);
    out.append(pieces[0]);
    for (int i = 1; i < pieces.length; i++) {
      if (values[i - 1] instanceof Double number) {
        out.append(Math.round(number * 100) / 100.0);
      } else {
        values[i - 1].toString().codePoints().forEach(this::escape);
      }
      out.append(pieces[i]);
    }
    out.append('\n');
    return this;
  }

  /** Adds one of this package's resources, as the content of an element. */
  Markup include(String element, String resource) {
    try (InputStream in = Objects.requireNonNull(Markup.class.getResourceAsStream(resource))) {
      String content = new String(in.readAllBytes(), StandardCharsets.UTF_8);
      out.append('<').append(element).append(">\n").append(content);
      return add("</%s>", element);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void escape(int c) {
    if ("<>&\"'\n".indexOf(c) >= 0) {
      out.append("&#").append(c).append(';');
    } else {
      boolean legal = c >= ' ' && (c < 0xD800 || c > 0xDFFF) && c != 0xFFFE && c != 0xFFFF;
      out.appendCodePoint(legal ? c : 0xFFFD);
    }
  }

  @Override
  public String toString() {
    return out.toString();
  }
}
