package copse.lab;

import copse.lab.files.RouterFiles;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.routing.RoutingSetup;
import copse.lab.runtime.LabDaemon;
import copse.lab.runtime.LabRuntime;
import copse.lab.runtime.Patience;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Starts, watches and kills the agents and routing daemons of a lab. */
record Daemons(Layout layout, LabRuntime runtime) {
  void startRouting(LabRouter router) throws IOException {
    for (String line : RoutingSetup.of(layout).preparation(router)) {
      Shell.run(runtime.inside(router, Map.of(), List.of("sh", "-c", line)));
    }
    for (LabDaemon daemon : RoutingSetup.of(layout).daemons(router)) {
      start(router, daemon);
    }
  }

  /** Throws if one of the router's routing daemons has ended. */
  void requireRouting(LabRouter router) throws IOException {
    for (LabDaemon daemon : RoutingSetup.of(layout).daemons(router)) {
      require(router, daemon.name());
    }
  }

  void startAgent(LabRouter router, Path home) throws IOException {
    start(router, RouterFiles.agent(layout, router, home));
  }

  /** Returns when the daemon listens. */
  private void start(LabRouter router, LabDaemon daemon) throws IOException {
    runtime.launch(router, daemon);
    Patience.await(
        Patience.startLimit(),
        () -> {
          if (listens(daemon.socket())) {
            return Optional.empty();
          }
          require(router, daemon.name());
          return Optional.of(
              daemon.name()
                  + " on "
                  + router.name()
                  + " is not ready"
                  + Shell.lastWords(layout.log(router, daemon.name())));
        });
  }

  private static boolean listens(Path socket) {
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      return channel.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }

  /** Throws, with the end of its log, if a daemon has ended. */
  void require(LabRouter router, String daemon) throws IOException {
    if (runtime.process(router, daemon).isEmpty()) {
      throw new IOException(
          daemon
              + " on "
              + router.name()
              + " has stopped"
              + Shell.lastWords(layout.log(router, daemon)));
    }
  }
}
