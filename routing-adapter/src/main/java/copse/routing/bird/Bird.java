package copse.routing.bird;

import copse.core.value.Address;
import copse.routing.source.BfdSessions;
import copse.routing.source.BgpDistance;
import copse.routing.source.RouteSource;
import copse.routing.source.RoutingDaemon;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** The BIRD Internet Routing Daemon. */
public final class Bird implements RoutingDaemon {
  private static final Pattern SOCKET =
      Pattern.compile("(/var|/usr/local/var)?/run/(bird/[^/]+|bird[^/]*)\\.ctl");

  static final String NAME = "bird";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Optional<Path> find(List<Path> listening) {
    return listening.stream().filter(path -> SOCKET.matcher(path.toString()).matches()).findFirst();
  }

  @Override
  public RouteSource connect(Path socket, Address self, BgpDistance bgp) throws IOException {
    return new BirdSource(cli(socket), self, bgp);
  }

  @Override
  public boolean outranksStaticRoutes(Path socket) {
    return true;
  }

  @Override
  public BfdSessions connectToBfd(Path socket) throws IOException {
    return new BirdBfd(cli(socket));
  }

  @Override
  public LinkStateDatabase capture(Path socket) throws IOException {
    try (BirdCli cli = cli(socket)) {
      return BirdCapture.read(cli);
    }
  }

  private static BirdCli cli(Path socket) throws IOException {
    return new BirdCli(Files.isDirectory(socket) ? socket.resolve("bird.ctl") : socket);
  }
}
