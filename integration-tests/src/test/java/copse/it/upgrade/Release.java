package copse.it.upgrade;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Result;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A released commit. */
record Release(String version, String commit) {
  private static final Path LIST = Path.of("src/test/resources/releases.txt");
  private static final Path CACHE = Path.of("target/releases").toAbsolutePath();

  static List<Release> all() throws IOException {
    return Files.readAllLines(LIST).stream()
        .filter(line -> !line.isBlank() && !line.startsWith("#"))
        .map(line -> line.strip().split(" +", 2))
        .map(words -> new Release(words[0], words[1]))
        .toList();
  }

  /** Builds it as its own README says, unless an earlier run or another test's JVM has. */
  Build build() throws IOException {
    Path sources = Files.createDirectories(CACHE).resolve(commit);
    try (FileChannel lock = FileChannel.open(CACHE.resolve(commit + ".lock"), CREATE, WRITE)) {
      lock.lock();
      if (Files.notExists(sources)) {
        export(sources);
      }
      ProcessBuilder copse = new ProcessBuilder(sources.resolve("copse").toString(), "--version");
      assertThat(Result.of(copse).ok()).isEqualTo("copse " + version + "\n");
    }
    return new Build(sources);
  }

  private void export(Path sources) throws IOException {
    Result known = git("cat-file", "-e", commit + "^{commit}");
    if (known.exit() != 0) {
      throw new IOException(
          """
          release %s is built from commit %s, which this checkout lacks. In a shallow clone, run \
          `git fetch --unshallow`. git said: %s\
          """
              .formatted(version, commit, known.err().strip()));
    }
    Path partial = Files.createTempDirectory(CACHE, "partial");
    Path archive = partial.resolve("sources.tar");
    git("archive", "--output=" + archive, commit).ok();
    Path tree = Files.createDirectory(partial.resolve("tree"));
    Result.of(new ProcessBuilder("tar", "-xf", archive.toString(), "-C", tree.toString())).ok();
    Files.move(tree, sources);
    Files.delete(archive);
    Files.delete(partial);
  }

  private static Result git(String... arguments) {
    ProcessBuilder git = new ProcessBuilder("git", "-C", Build.TODAY.sources().toString());
    git.command().addAll(List.of(arguments));
    return Result.of(git);
  }

  @Override
  public String toString() {
    return version;
  }
}
