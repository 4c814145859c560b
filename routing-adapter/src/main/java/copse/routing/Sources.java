package copse.routing;

import copse.routing.babeld.Babeld;
import copse.routing.bird.Bird;
import copse.routing.frr.Frr;
import copse.routing.kernel.KernelSource;
import copse.routing.source.BfdSessions;
import copse.routing.source.KnownRouters;
import copse.routing.source.RouteSource;
import copse.routing.source.RoutingDaemon;
import copse.routing.table.LinkStateDatabase;
import copse.routing.table.Routes;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses the source that the settings ask for, and connects to it. */
final class Sources {
  /** Every routing daemon, in the order that detection tries them. */
  static final List<RoutingDaemon> DAEMONS = List.of(new Frr(), new Bird(), new Babeld());

  private static final Pattern LISTENING =
      Pattern.compile("\\S+ \\S+ \\S+ 00010000 0001 \\S+ +\\d+ (/\\p{Print}+)");

  private record Found(RoutingDaemon daemon, Path socket) {}

  private final RoutingSettings settings;

  /** Once a daemon was seen, its absence is an outage and no reason to turn to the kernel. */
  private @Nullable RoutingDaemon seen;

  Sources(RoutingSettings settings) {
    this.settings = settings;
  }

  RouteSource connect() throws IOException {
    Optional<Found> found = find();
    if (found.isPresent() && (seen != null || isPreferred(found.get()) || !kernelHasDistances())) {
      seen = found.get().daemon();
      return seen.connect(found.get().socket(), settings.self(), settings.bgpDistance());
    }
    if (seen == null && wants(KernelSource.NAME)) {
      return new KernelSource(settings.self());
    }
    throw new IOException(
        (seen == null ? settings.source() : seen.name())
            + " is not running a routing protocol in this network namespace;"
            + " start it, or set routing.socket if its sockets are not in their usual place");
  }

  BfdSessions connectToBfd() throws IOException {
    Found found = find().orElseThrow(() -> new IOException("there is no routing daemon"));
    return found.daemon().connectToBfd(found.socket());
  }

  LinkStateDatabase capture() throws IOException {
    Found found =
        find()
            .orElseThrow(
                () ->
                    new IOException(
                        "neither FRR nor BIRD runs in this network namespace, or routing.socket does not say where"));
    return found.daemon().capture(found.socket());
  }

  /** Whether the kernel stood in for a daemon that has started since. */
  boolean isSuperseded(RouteSource source, Routes routes) throws IOException {
    return source.name().equals(KernelSource.NAME)
        && find().filter(found -> isPreferred(found) || !hasDistances(routes)).isPresent();
  }

  private boolean isPreferred(Found found) {
    return !settings.source().equals(RoutingSettings.AUTO)
        || found.daemon().outranksStaticRoutes(found.socket());
  }

  private boolean kernelHasDistances() throws IOException {
    try (RouteSource kernel = new KernelSource(settings.self())) {
      return hasDistances(kernel.read(KnownRouters.NONE).routes());
    }
  }

  private boolean hasDistances(Routes routes) {
    return !routes.nextHopsInFamilyOf(settings.self()).isEmpty();
  }

  private boolean wants(String name) {
    return settings.source().equals(RoutingSettings.AUTO) || settings.source().equals(name);
  }

  private Optional<Found> find() throws IOException {
    if (settings.source().equals(KernelSource.NAME)) {
      return Optional.empty();
    }
    List<Path> listening = listeningSockets();
    List<Found> all = new ArrayList<>();
    for (RoutingDaemon daemon : DAEMONS) {
      Optional<Path> socket = settings.socket().or(() -> daemon.find(listening));
      if (wants(daemon.name()) && socket.isPresent()) {
        all.add(new Found(daemon, socket.get()));
      }
    }
    return all.stream().max(Comparator.comparing(this::isPreferred));
  }

  /**
   * The Unix sockets that listen in this network namespace. The file system would also show those
   * of the host's daemon, whose routes are not this namespace's.
   */
  private static List<Path> listeningSockets() throws IOException {
    try (Stream<String> lines =
        Files.lines(Path.of("/proc/thread-self/net/unix"), StandardCharsets.ISO_8859_1)) {
      return lines
          .map(LISTENING::matcher)
          .filter(Matcher::matches)
          .map(socket -> Path.of(socket.group(1)))
          .sorted()
          .toList();
    }
  }
}
