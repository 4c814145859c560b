package copse.it.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import copse.lab.runtime.Patience;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Debian under its own systemd, with no link to this machine's network. */
final class BootedDebian implements AutoCloseable {
  private static final Duration LIMIT = Duration.ofMinutes(2);

  private final Path root;
  private final Process nspawn;

  /** Boots a copy in {@code directory}, which sees {@code packages} as /packages. */
  BootedDebian(Path directory, Path packages) throws IOException {
    Path tar = Debian.rootFileSystemFor("systemd-nspawn");
    root = Files.createDirectory(directory.resolve("root"));
    Path console = directory.resolve("console.log");
    Debian.run("tar", "--extract", "--file", tar.toString(), "--directory", root.toString());
    List<String> command =
        new ArrayList<>(
            List.of(
                "systemd-nspawn",
                "--directory=" + root,
                "--machine=copse-" + ProcessHandle.current().pid(),
                "--bind-ro=" + packages + ":/packages",
                "--register=no",
                "--private-network",
                "--link-journal=no",
                "--boot"));
    if (!Files.isDirectory(Path.of("/run/systemd/system"))) {
      command.add("--keep-unit");
    }
    nspawn =
        new ProcessBuilder(command)
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(console.toFile())
            .start();
    try {
      Patience.until(
          LIMIT, "systemd has not started", () -> !nspawn.isAlive() || init().isPresent());
      assertThat(nspawn.isAlive()).as(Files.readString(console)).isTrue();
      await("systemctl is-active multi-user.target");
    } catch (IOException | AssertionError failure) {
      close();
      throw failure;
    }
  }

  private Optional<ProcessHandle> init() {
    return nspawn
        .children()
        .filter(child -> child.info().command().orElse("").endsWith("/systemd"))
        .findFirst();
  }

  /** Runs a script as root, which must succeed. A failure shows the agents' journal. */
  String run(String script) {
    String explain = "trap '[ $? = 0 ] || journalctl --no-pager -n 40 -u copsed -u lyon' EXIT\n";
    return Debian.run(
        "nsenter",
        "--all",
        "--target=" + init().orElseThrow().pid(),
        "env",
        "-i",
        "PATH=/usr/local/bin:/usr/sbin:/usr/bin",
        "bash",
        "-e",
        "-o",
        "pipefail",
        "-c",
        explain + script);
  }

  /** Installs a package with no terminal to ask at. apt refuses one of a lower version. */
  void upgradeUnattended(String file) {
    assertThat(run("setsid --wait apt-get install --yes " + file + " </dev/null"))
        .contains("1 upgraded");
  }

  /** Repeats a command until it succeeds. */
  void await(String command) {
    run("until " + command + "; do [ $SECONDS -lt " + LIMIT.toSeconds() + " ]; sleep 0.3; done");
  }

  @Override
  public void close() {
    init().ifPresentOrElse(ProcessHandle::destroyForcibly, nspawn::destroy);
    nspawn.onExit().orTimeout(LIMIT.toSeconds(), TimeUnit.SECONDS).join();
    Debian.run("rm", "-rf", "--one-file-system", root.toString());
  }
}
