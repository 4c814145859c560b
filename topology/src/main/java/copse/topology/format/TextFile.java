package copse.topology.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UnsupportedEncodingException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.mozilla.universalchardet.UniversalDetector;

/**
 * A user's file as text, whatever its encoding and line ends.
 *
 * @param text with LF line ends and no byte-order mark
 * @param warning present if the encoding had to be assumed
 */
public record TextFile(String text, Optional<String> warning) {
  private static final int MAX_MEBIBYTES = 32;
  private static final int MAX_BYTES = MAX_MEBIBYTES << 20;

  /** XML may name its code page. Editors leave a prolog that says UTF in whatever they save. */
  private static final Pattern DECLARED =
      Pattern.compile("(?i)\\s*<\\?xml[^>]*encoding\\s*=\\s*[\"'](?!utf)([\\w.-]+)");

  /** Reads a file, a pipe or with {@code -} standard input, and stops at the size limit. */
  public static TextFile read(Path file) throws BadFileException {
    try (InputStream in = file.toString().equals("-") ? System.in : Files.newInputStream(file)) {
      return decode(in.readNBytes(MAX_BYTES + 1));
    } catch (BadFileException e) {
      throw new BadFileException(file, e);
    } catch (IOException e) {
      throw new BadFileException(file, new BadFileException(reason(e)));
    }
  }

  private static String reason(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file";
    }
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    return (failure instanceof UnsupportedEncodingException
            ? "unknown encoding "
            : "cannot read it: ")
        + failure.getMessage();
  }

  private static TextFile decode(byte[] bytes) throws IOException {
    if (bytes.length > MAX_BYTES) {
      throw new BadFileException("the file is larger than the limit of " + MAX_MEBIBYTES + " MiB");
    }
    String head = new String(bytes, 0, Math.min(bytes.length, 256), ISO_8859_1);
    if (head.startsWith("PK\3\4") || head.startsWith("\320\317\21\340")) {
      throw new BadFileException("this is a workbook or a zip archive; save the sheet as CSV");
    }
    if (head.startsWith("\37\213")) {
      throw new BadFileException("the file is compressed with gzip; unpack it first");
    }
    Matcher declared = DECLARED.matcher(head);
    if (declared.lookingAt()) {
      return new TextFile(text(bytes, declared.group(1)), Optional.empty());
    }
    // The detector knows UTF-16 only by its byte-order mark.
    if (head.matches("(?s)\0?([^\0]\0){2}.*")) {
      return new TextFile(text(bytes, bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE"), Optional.empty());
    }
    // A list of names is too short to tell code pages apart, so the commonest stands for them all.
    String encoding =
        Optional.ofNullable(UniversalDetector.detectCharset(new ByteArrayInputStream(bytes)))
            .filter(found -> found.startsWith("UTF"))
            .orElse("Windows-1252");
    String text = text(bytes, encoding);
    return new TextFile(
        text,
        encoding.startsWith("UTF") || text.chars().allMatch(c -> c < 128)
            ? Optional.empty()
            : Optional.of(
                "the encoding is not UTF-8, so it was read as Windows-1252; if names look wrong, save the file as UTF-8"));
  }

  private static String text(byte[] bytes, String encoding) throws IOException {
    String decoded = new String(bytes, encoding);
    int damage = decoded.indexOf('\uFFFD');
    if (damage >= 0
        && encoding.startsWith("UTF")
        && !Arrays.equals(decoded.getBytes(encoding), bytes)) {
      throw new BadFileException(
          (int) decoded.substring(0, damage + 1).lines().count(),
          "a byte is not "
              + encoding
              + ": the file is truncated or mixes encodings; save it as UTF-8");
    }
    String text = decoded.replace("\uFEFF", "").replace("\r\n", "\n").replace('\r', '\n');
    if (text.isBlank()) {
      throw new BadFileException("the file is empty");
    }
    if (text.indexOf(0) >= 0) {
      throw new BadFileException("this is not a text file: it holds NUL bytes");
    }
    return text;
  }
}
