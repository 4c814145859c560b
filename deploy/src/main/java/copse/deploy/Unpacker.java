package copse.deploy;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Copies files out of the jars on the class path, on a router that has no tool for jars. */
public final class Unpacker {
  private Unpacker() {}

  /** The arguments are pairs: a file's name in its jar, and the directory to put it in. */
  public static void main(String[] args) throws IOException {
    for (int i = 0; i < args.length; i += 2) {
      try (InputStream content = ClassLoader.getSystemResourceAsStream(args[i])) {
        if (content == null) {
          throw new FileNotFoundException("no jar holds " + args[i]);
        }
        Path directory = Files.createDirectories(Path.of(args[i + 1]));
        // This unlinks the old file, which a running agent may have mapped.
        Files.copy(content, directory.resolve(Path.of(args[i]).getFileName()), REPLACE_EXISTING);
      }
    }
  }
}
