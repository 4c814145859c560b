package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.BfdSessions;
import copse.routing.source.BgpDistance;
import copse.routing.source.RouteSource;
import copse.routing.source.RoutingDaemon;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** FRRouting. Its socket is the directory of its daemons' vty sockets, or any one of them. */
public final class Frr implements RoutingDaemon {
  private static final Pattern SOCKET =
      Pattern.compile(
          "(/var|/usr/local/var)?/run/frr/([^/.][^/]*/)?(ospfd|ospf6d|isisd|fabricd|babeld|bgpd)\\.vty");

  static final String NAME = "frr";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Optional<Path> find(List<Path> listening) {
    return listening.stream()
        .filter(path -> SOCKET.matcher(path.toString()).matches())
        .max(Comparator.comparing(this::outranksStaticRoutes));
  }

  @Override
  public boolean outranksStaticRoutes(Path socket) {
    return Stream.of("ospfd.vty", "ospf6d.vty", "isisd.vty").anyMatch(socket::endsWith);
  }

  @Override
  public RouteSource connect(Path socket, Address self, BgpDistance bgp) throws IOException {
    return new FrrSource(directory(socket), self, bgp);
  }

  @Override
  public BfdSessions connectToBfd(Path socket) throws IOException {
    return new FrrBfd(new Vty(directory(socket).resolve("bfdd.vty")));
  }

  @Override
  public LinkStateDatabase capture(Path socket) throws IOException {
    return Vty.strictly(() -> FrrCapture.read(directory(socket)));
  }

  private static Path directory(Path socket) {
    return socket.toString().endsWith(".vty") ? socket.resolveSibling("") : socket;
  }
}
