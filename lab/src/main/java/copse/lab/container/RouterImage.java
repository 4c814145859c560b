package copse.lab.container;

import static java.nio.charset.StandardCharsets.UTF_8;

import copse.lab.runtime.Shell;
import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The image of a router, built from this installation by its Containerfile and kept until that
 * changes.
 */
final class RouterImage {
  /** Where the Containerfile puts Copse. */
  static final Path HOME = Path.of("/usr/lib/copse");

  private static final String REPOSITORY = "localhost/copse-lab";
  private static final String OWN_BASE = "localhost/copse-base";
  private static final Duration BUILD_LIMIT = Duration.ofMinutes(20);

  private final Engine engine;
  private final Path home;
  private final Path scratch;
  private final Consumer<String> progress;

  RouterImage(Engine engine, Path home, Path scratch, Consumer<String> progress) {
    this.engine = engine;
    this.home = home;
    this.scratch = scratch;
    this.progress = progress;
  }

  /** Returns the image's name, once it exists. */
  String ensure() throws IOException {
    Optional<String> chosenBase =
        Optional.ofNullable(System.getenv("COPSE_BASE_IMAGE")).filter(name -> !name.isEmpty());
    String image = REPOSITORY + ":" + fingerprint(chosenBase.orElse(""));
    List<String> earlier = engine.images(REPOSITORY);
    if (earlier.contains(image)) {
      return image;
    }
    List<String> build =
        new ArrayList<>(engine.command("build", "--tag", image, "--file", script("Containerfile")));
    (chosenBase.isPresent() ? chosenBase : ownBase())
        .ifPresent(base -> build.add("--build-arg=BASE=" + base));
    progress.accept("Building the image " + image);
    runSlow(Shell.join(build, home.toString()));
    removeUnused(earlier);
    return image;
  }

  /** A base made from Debian's packages needs no image registry, so it is used where it can be. */
  private Optional<String> ownBase() throws IOException {
    if (engine.images(OWN_BASE).isEmpty()) {
      if (!Files.exists(Path.of("/usr/bin/mmdebstrap"))
          || !Files.exists(Path.of("/usr/share/keyrings/debian-archive-keyring.gpg"))) {
        return Optional.empty();
      }
      progress.accept(
          "Making the base image " + OWN_BASE + ", which takes a few minutes the first time");
      // The lab's own directory may be in memory, and this file is large.
      Path directory = Files.createTempDirectory("copse-base");
      Path tar = directory.resolve("base.tar");
      try {
        runSlow(List.of(script("bootstrap"), tar.toString()));
        runSlow(engine.command("import", tar.toString(), OWN_BASE));
      } finally {
        Shell.run(List.of("rm", "-rf", directory.toString()));
      }
    }
    return Optional.of(OWN_BASE);
  }

  private void removeUnused(List<String> images) throws IOException {
    List<String> inUse = engine.run("ps", "--all", "--format", "{{.Image}}");
    for (String image : images) {
      if (!inUse.contains(image)) {
        engine.run("rmi", image);
      }
    }
  }

  private String script(String name) {
    return home.resolve("share/container").resolve(name).toString();
  }

  private String fingerprint(String base) throws IOException {
    StringBuilder facts = new StringBuilder(base);
    try (Stream<Path> files = Files.walk(home)) {
      for (Path file : files.sorted().toList()) {
        facts.append(file).append(Files.getLastModifiedTime(file));
      }
    }
    return UUID.nameUUIDFromBytes(facts.toString().getBytes(UTF_8)).toString().substring(0, 8);
  }

  private void runSlow(List<String> command) throws IOException {
    Path log = scratch.resolve("image.log");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    // Podman's other ways to run a build step need cgroups and a network of their own.
    builder.environment().putIfAbsent("BUILDAH_ISOLATION", "chroot");
    Process process = builder.start();
    try {
      if (!process.waitFor(BUILD_LIMIT.toSeconds(), TimeUnit.SECONDS) || process.exitValue() != 0) {

        throw new IOException(
            "cannot build the routers' image; name a base in $COPSE_BASE_IMAGE, or a finished image with --image:"
                + Shell.lastWords(log));
      }
    } catch (InterruptedException interrupted) {
      throw new InterruptedIOException("interrupted");
    } finally {
      process.descendants().forEach(ProcessHandle::destroy);
      process.destroy();
    }
  }
}
