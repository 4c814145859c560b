package copse.cli.output;

import copse.topology.picture.Html;
import copse.topology.picture.Scene;
import copse.topology.picture.Svg;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Where a command's {@code --svg} and {@code --html} go. */
public record Pictures(Optional<Path> svg, Optional<Path> html) {
  /** Stands in place of a file's name. */
  public static final String STANDARD_OUTPUT = "-";

  /** Finds a wrong name before the work, not after it. */
  public void check(boolean json) {
    if (targets().filter(Pictures::isPipe).count() + (json ? 1 : 0) > 1) {
      throw new IllegalArgumentException(
          "only one of --json, --svg and --html can go to standard output; name a file");
    }
    if (files().stream().map(file -> file.toAbsolutePath().normalize()).distinct().count()
        < files().size()) {
      throw new IllegalArgumentException("--svg and --html name the same file");
    }
    for (Path file : files()) {
      if (Files.isDirectory(file)) {
        throw new Failure("cannot write " + file + ": it is a folder");
      }
      if (!Files.isDirectory(file.resolveSibling(""))) {
        throw new Failure("cannot write " + file + ": its folder does not exist");
      }
    }
  }

  /** Whether a picture would take the place of this file. */
  public boolean overwrite(Path other) throws IOException {
    for (Path file : files()) {
      if (Files.exists(file) && Files.exists(other) && Files.isSameFile(file, other)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a picture takes standard output, so that nothing else may. */
  public boolean piped() {
    return targets().anyMatch(Pictures::isPipe);
  }

  /** Draws what was asked for, and tells {@code note} of each file. */
  public void draw(Supplier<Scene> scene, PrintWriter out, Consumer<String> note) {
    svg.ifPresent(target -> write(target, Svg.draw(scene.get()), out, note));
    html.ifPresent(target -> write(target, Html.page(scene.get()), out, note));
  }

  private static void write(Path target, String picture, PrintWriter out, Consumer<String> note) {
    if (isPipe(target)) {
      out.print(picture);
      return;
    }
    try {
      Files.writeString(target, picture);
    } catch (AccessDeniedException e) {
      throw new Failure("cannot write " + target + ": permission denied", e);
    } catch (IOException e) {
      throw new Failure("cannot write " + target + ": " + e.getMessage(), e);
    }
    note.accept("Wrote " + target + ".");
  }

  private Stream<Path> targets() {
    return Stream.concat(svg.stream(), html.stream());
  }

  private List<Path> files() {
    return targets().filter(target -> !isPipe(target)).toList();
  }

  private static boolean isPipe(Path target) {
    return target.toString().equals(STANDARD_OUTPUT);
  }
}
