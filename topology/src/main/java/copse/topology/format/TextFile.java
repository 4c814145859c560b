package copse.topology.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A user's file as text, whatever its encoding and line ends.
 *
 * @param text with LF line ends and no byte-order mark
 * @param warning present if the encoding had to be assumed
 */
public record TextFile(String text, Optional<String> warning) {
  private static final int MAX_MEBIBYTES = 32;
  private static final int MAX_BYTES = MAX_MEBIBYTES << 20;
  private static final char INVALID = '\uFFFD';
  private static final Pattern DECLARED =
      Pattern.compile("\\s*<\\?xml[^>]*encoding\\s*=\\s*[\"']([A-Za-z][\\w.-]*)[\"']");

  /** Reads a file, a pipe or with {@code -} standard input, and stops at the size limit. */
  public static TextFile read(Path file) throws BadFileException {
    try {
      TextFile decoded = decode(bytes(file));
      if (decoded.text.isBlank()) {
        throw new BadFileException("the file is empty");
      }
      if (decoded.text.indexOf(0) >= 0) {
        throw new BadFileException("this is not a text file: it holds NUL bytes");
      }
      return decoded;
    } catch (BadFileException e) {
      throw new BadFileException(file, e);
    }
  }

  private static byte[] bytes(Path file) throws BadFileException {
    byte[] bytes;
    try (InputStream in = file.toString().equals("-") ? System.in : Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new BadFileException("no such file");
    } catch (AccessDeniedException e) {
      throw new BadFileException("permission denied");
    } catch (IOException e) {
      throw new BadFileException("cannot read it: " + e.getMessage());
    }
    if (bytes.length > MAX_BYTES) {
      throw new BadFileException("the file is larger than the limit of " + MAX_MEBIBYTES + " MiB");
    }
    return bytes;
  }

  private static TextFile decode(byte[] bytes) throws BadFileException {
    String head = new String(bytes, 0, Math.min(bytes.length, 256), ISO_8859_1);
    if (head.startsWith("PK\3\4") || head.startsWith("\320\317\21\340")) {
      throw new BadFileException("this is a workbook or a zip archive; save the sheet as CSV");
    }
    if (head.startsWith("\37\213")) {
      throw new BadFileException("the file is compressed with gzip; unpack it first");
    }
    Optional<Charset> marked = markedEncoding(head);
    Optional<String> text = strictly(bytes, marked.orElse(UTF_8));
    if (text.isPresent()) {
      return new TextFile(plain(text.get()), Optional.empty());
    }
    if (marked.isPresent()) {
      throw new BadFileException(
          "the file is truncated or damaged: it is not valid in its encoding, " + marked.get());
    }
    requireNoUtf8(plain(new String(bytes, UTF_8)));
    return new TextFile(
        plain(new String(bytes, Charset.forName("windows-1252"))),
        Optional.of(
            "the encoding is not UTF-8, so it was read as Windows-1252;"
                + " if names look wrong, save the file as UTF-8"));
  }

  /** A code page would garble every accent in a file that is UTF-8 but for a few bytes. */
  private static void requireNoUtf8(String lenient) throws BadFileException {
    long invalid = lenient.chars().filter(c -> c == INVALID).count();
    if (lenient.chars().filter(c -> c > 127).count() >= 2 * invalid) {
      int line = (int) lenient.substring(0, lenient.indexOf(INVALID) + 1).lines().count();
      throw new BadFileException(
          line, "a byte is not UTF-8: the file is truncated or mixes encodings; save it as UTF-8");
    }
  }

  /** The encoding shown by a byte-order mark, by zero bytes around ASCII, or by XML's prolog. */
  private static Optional<Charset> markedEncoding(String head) throws BadFileException {
    if (head.startsWith("\377\376\0\0")) {
      return Optional.of(Charset.forName("UTF-32LE"));
    }
    if (head.startsWith("\0\0\376\377")) {
      return Optional.of(Charset.forName("UTF-32BE"));
    }
    if (head.startsWith("\377\376") || head.matches("(?s)([^\0]\0){2}.*")) {
      return Optional.of(UTF_16LE);
    }
    if (head.startsWith("\376\377") || head.matches("(?s)(\0[^\0]){2}.*")) {
      return Optional.of(UTF_16BE);
    }
    if (head.startsWith("\357\273\277")) {
      return Optional.of(UTF_8);
    }
    Matcher declared = DECLARED.matcher(head);
    // A prolog that reads as ASCII is not in UTF-16, whatever it says.
    if (!declared.lookingAt() || declared.group(1).matches("(?i)utf-?(8|16).*")) {
      return Optional.empty();
    }
    if (!Charset.isSupported(declared.group(1))) {
      throw new BadFileException("unknown encoding " + declared.group(1));
    }
    return Optional.of(Charset.forName(declared.group(1)));
  }

  private static Optional<String> strictly(byte[] bytes, Charset encoding) {
    try {
      return Optional.of(encoding.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException e) {
      return Optional.empty();
    }
  }

  private static String plain(String text) {
    return text.replace("\uFEFF", "").replace("\r\n", "\n").replace('\r', '\n');
  }
}
