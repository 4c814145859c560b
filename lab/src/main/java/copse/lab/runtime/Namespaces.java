package copse.lab.runtime;

import com.sun.security.auth.module.UnixSystem;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Routers as plain network namespaces that share this machine's files. Without root they live in a
 * user namespace, which one sleeping process holds open.
 */
public final class Namespaces implements LabRuntime {
  private static final String HOLD =
      "mount -t tmpfs tmpfs /run && : >\"$0\" && exec sleep infinity";

  private final Layout layout;
  private final Path home;
  private final PidFile holder;

  public Namespaces(Layout layout, Path home) {
    this.layout = layout;
    this.home = home;
    holder = new PidFile(layout.directory().resolve("holder" + PidFile.SUFFIX));
  }

  /** The id of the user who runs this process. */
  public static long user() {
    return new UnixSystem().getUid();
  }

  public static boolean root() {
    return user() == 0;
  }

  @Override
  public void create(Consumer<String> progress) throws IOException {
    Shell.locate("tc", "iproute2");
    Shell.locate("nft", "nftables");
    if (!root()) {
      progress.accept("Not root, so the lab goes in a user namespace");
      hold();
    }
    try {
      new Ip(outside())
          .batch(layout.routers().stream().map(r -> "netns add " + layout.netns(r)).toList());
    } catch (InterruptedIOException interrupted) {
      throw interrupted;
    } catch (IOException refused) {
      throw new IOException(
          "cannot make network namespaces, which takes CAP_SYS_ADMIN and CAP_NET_ADMIN"
              + " (in a container, --privileged): "
              + refused.getMessage(),
          refused);
    }
  }

  private void hold() throws IOException {
    Path held = layout.directory().resolve("holder.ready");
    Path log = layout.directory().resolve("holder.log");
    String unshare = Shell.locate("unshare", "util-linux");
    holder.launch(List.of(unshare, "-Urnm", "sh", "-c", HOLD, held.toString()), log);
    Patience.until(
        Duration.ofSeconds(30),
        "there is no user namespace",
        () -> Files.exists(held) || holder.process().isEmpty());
    if (!Files.exists(held)) {
      throw new IOException(
          "a lab needs root or a user namespace, and this machine refused one ("
              + Files.readString(log).strip()
              + "). Run the command with sudo, or allow user namespaces: on Ubuntu with `sysctl"
              + " kernel.apparmor_restrict_unprivileged_userns=0`, on Debian with `sysctl"
              + " kernel.unprivileged_userns_clone=1`");
    }
  }

  @Override
  public Path home() {
    return home;
  }

  @Override
  public List<String> outside() throws IOException {
    if (root()) {
      return List.of();
    }
    ProcessHandle process =
        holder
            .process()
            .orElseThrow(
                () -> new IOException("the lab's user namespace is gone; run `copse lab down`"));
    return List.of(
        Shell.locate("nsenter", "util-linux"),
        "--target=" + process.pid(),
        "--user",
        "--mount",
        "--net",
        "--preserve-credentials",
        "env",
        "--chdir=" + Path.of("").toAbsolutePath());
  }

  @Override
  public List<String> inside(
      LabRouter router, Map<String, String> environment, List<String> command) throws IOException {
    Map<String, String> all = new TreeMap<>(environment);
    all.put("PATH", home.resolve("bin") + ":" + Shell.path());
    return new Ip(outside()).exec(layout.netns(router), all, command);
  }

  /** {@code ip netns exec} gives each command a mount namespace that ends with it. */
  @Override
  public void launch(LabRouter router, LabDaemon daemon) throws IOException {
    pidFile(router, daemon.name())
        .launch(inside(router, Map.of(), daemon.confined()), layout.log(router, daemon.name()));
  }

  @Override
  public Optional<ProcessHandle> process(LabRouter router, String daemon) {
    return pidFile(router, daemon).process();
  }

  private PidFile pidFile(LabRouter router, String daemon) {
    return new PidFile(layout.directory(router).resolve(daemon + PidFile.SUFFIX));
  }

  @Override
  public void remove() throws IOException {
    List<ProcessHandle> daemons = new ArrayList<>();
    holder.process().ifPresent(daemons::add);
    for (LabRouter router : layout.routers()) {
      if (Files.isDirectory(layout.directory(router))) {
        try (DirectoryStream<Path> files =
            Files.newDirectoryStream(layout.directory(router), "*" + PidFile.SUFFIX)) {
          files.forEach(file -> new PidFile(file).process().ifPresent(daemons::add));
        }
      }
    }
    PidFile.kill(
        daemons.stream()
            .flatMap(daemon -> Stream.concat(Stream.of(daemon), daemon.descendants()))
            .toList());
    if (root()) {
      new Ip(List.of()).delete(layout.routers().stream().map(layout::netns).toList());
    }
  }
}
