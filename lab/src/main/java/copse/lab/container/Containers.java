package copse.lab.container;

import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.runtime.Ip;
import copse.lab.runtime.LabDaemon;
import copse.lab.runtime.LabRuntime;
import copse.lab.runtime.Namespaces;
import copse.lab.runtime.Patience;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * One container for each router, with no network but the lab's cables. Its first process only
 * waits, so that an agent can be killed and started while the router stays up.
 */
public final class Containers implements LabRuntime {
  private static final String LABEL = "copse.lab";
  private static final String IDLE = "trap exit TERM; while :; do sleep 3600 & wait $!; done";
  private static final String RECORD_THEN_RUN =
      "exec >>\"$1\" 2>&1 && echo $$ >\"$0\" && shift && exec \"$@\"";
  private static final Duration START_LIMIT = Duration.ofSeconds(30);

  private final Layout layout;
  private final Path installation;

  /** {@code installation} is the one on this machine that the image is built from. */
  public Containers(Layout layout, Path installation) {
    this.layout = layout;
    this.installation = installation;
  }

  private Engine engine() throws IOException {
    return Engine.of(layout.options().isolation());
  }

  /** Its presence says that there may be containers to remove. No router has a name with a dot. */
  private Path marker() {
    return layout.directory().resolve("containers.started");
  }

  @Override
  public void create(Consumer<String> progress) throws IOException {
    if (!Namespaces.root()) {
      throw new IOException(
          "a lab of containers needs root, to lay cables between them; --runtime netns does not");
    }
    Engine engine = engine();
    Optional<String> given = layout.options().image();
    String image =
        given.isPresent()
            ? given.get()
            : new RouterImage(engine, installation, layout.directory(), progress).ensure();
    progress.accept("Starting " + layout.routers().size() + " containers");
    // Fails where the engine does not answer, before anything calls for it again at removal.
    containers();
    Files.writeString(marker(), image + "\n");
    Ip ip = new Ip(outside());
    for (LabRouter router : layout.routers()) {
      String name = layout.netns(router);
      engine.run(
          "run",
          "--detach",
          "--name=" + name,
          "--hostname=" + router.name(),
          "--label=" + label(),
          "--network=none",
          // FRR's zebra refuses to start without the last two.
          "--cap-add=NET_ADMIN",
          "--cap-add=NET_RAW",
          "--cap-add=SYS_ADMIN",
          // The engines' defaults are above what a nested container may ask for.
          "--ulimit=nofile=4096:4096",
          "--ulimit=nproc=4096:4096",
          "--volume=" + layout.directory(router) + ":" + layout.directory(router) + ":z",
          "--entrypoint=sh",
          "--",
          image,
          "-c",
          IDLE);
      ip.batch(
          List.of(
              "netns attach "
                  + name
                  + " "
                  + engine.run("inspect", "--format={{.State.Pid}}", name).get(0)));
    }
  }

  @Override
  public Path home() {
    return RouterImage.HOME;
  }

  @Override
  public List<String> outside() {
    return List.of();
  }

  @Override
  public List<String> inside(
      LabRouter router, Map<String, String> environment, List<String> command) throws IOException {
    List<String> words = new ArrayList<>(engine().command("exec", "--interactive"));
    environment.forEach((key, value) -> words.add("--env=" + key + "=" + value));
    words.add(layout.netns(router));
    return Shell.join(words, command);
  }

  @Override
  public void launch(LabRouter router, LabDaemon daemon) throws IOException {
    Path record = record(router, daemon.name());
    Path log = layout.log(router, daemon.name());
    Files.deleteIfExists(record);
    List<String> detached =
        engine()
            .command(
                "exec",
                "--detach",
                layout.netns(router),
                "sh",
                "-c",
                RECORD_THEN_RUN,
                record.toString(),
                log.toString());
    Shell.run(Shell.join(detached, daemon.command()));
    Patience.until(
        START_LIMIT, "nothing has started; see " + log, () -> record.toFile().length() > 0);
  }

  /**
   * The record holds the pid as the container counts, and the kernel lists both for each process.
   */
  @Override
  public Optional<ProcessHandle> process(LabRouter router, String daemon) throws IOException {
    Path record = record(router, daemon);
    if (!Files.exists(record)) {
      return Optional.empty();
    }
    String innerPid = Files.readString(record).strip();
    Path netns = Path.of("/run/netns", layout.netns(router));
    return ProcessHandle.allProcesses()
        .filter(process -> matches(process, netns, innerPid))
        .findFirst();
  }

  private static boolean matches(ProcessHandle process, Path netns, String innerPid) {
    Path proc = Path.of("/proc", Long.toString(process.pid()));
    try {
      return Files.isSameFile(proc.resolve("ns/net"), netns)
          && Files.readAllLines(proc.resolve("status"))
              .contains("NSpid:\t" + process.pid() + "\t" + innerPid);
    } catch (IOException ended) {
      return false;
    }
  }

  private Path record(LabRouter router, String daemon) {
    return layout.directory(router).resolve(daemon + ".inner-pid");
  }

  @Override
  public void remove() throws IOException {
    if (!Files.exists(marker())) {
      return;
    }
    List<String> containers = containers();
    if (!containers.isEmpty()) {
      Shell.run(Shell.join(engine().command("rm", "--force"), containers));
    }
    new Ip(outside()).delete(layout.routers().stream().map(layout::netns).toList());
  }

  private List<String> containers() throws IOException {
    return engine().run("ps", "--all", "--quiet", "--filter=label=" + label());
  }

  private String label() {
    return LABEL + "=" + layout.name();
  }
}
