package copse.bench;

import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** Where benchmarks find their data and leave their plots. */
@SuppressWarnings("NullAway.Init")
public final class Folders {
  @Option(
      names = "--data",
      paramLabel = "FOLDER",
      defaultValue = "${env:COPSE_SHARED:-../shared}/data",
      description = "The public data sets. Default: ../shared/data.")
  Path data;

  @Option(names = "--plots", paramLabel = "FOLDER", description = "Write plots there, as SVG.")
  Optional<Path> plots = Optional.empty();

  /** The options that choose the same folders. */
  public Stream<String> arguments() {
    return Stream.concat(Stream.of("--data=" + data), plots.map(to -> "--plots=" + to).stream());
  }
}
