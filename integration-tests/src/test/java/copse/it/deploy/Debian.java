package copse.it.deploy;

import copse.it.Machine;
import copse.it.Result;
import copse.lab.layout.LabOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A small Debian system, made once and shared by the tests that boot it or build an image on it.
 */
final class Debian {
  private Debian() {}

  /** Its root file system as a tar file, for a test that needs root and {@code program}. */
  static Path rootFileSystemFor(String program) throws IOException {
    Machine.requireLab(LabOptions.Routing.STATIC);
    for (String needed : List.of(program, "mmdebstrap")) {
      Machine.require(Machine.succeeds(needed, "--version"), needed);
    }
    // ./check starts making this file early.
    Path tar =
        Files.createDirectories(Path.of("target/rootfs")).resolve("debian.tar").toAbsolutePath();
    run(Machine.home().resolve("share/container/bootstrap").toString(), tar.toString());
    return tar;
  }

  /** Runs a command of this machine, which must succeed. */
  static String run(String... command) {
    return Result.of(new ProcessBuilder(command)).ok().strip();
  }
}
