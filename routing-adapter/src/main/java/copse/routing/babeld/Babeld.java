package copse.routing.babeld;

import copse.core.value.Address;
import copse.routing.source.BfdSessions;
import copse.routing.source.BgpDistance;
import copse.routing.source.ControlSocket;
import copse.routing.source.RouteSource;
import copse.routing.source.RoutingDaemon;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** babeld, over the socket of its {@code local-path}. */
public final class Babeld implements RoutingDaemon {
  static final String NAME = "babeld";

  private static final Pattern SOCKET = Pattern.compile("(/var)?/run/(babeld/[^/]+|babel[^/]*)");
  private static final String ACCESS =
      "give babeld 'local-path /run/babeld.sock' and run 'systemctl restart copsed-babeld', or make the agent's user the socket's owner whenever babeld starts";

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
    return new BabeldSource(new ControlSocket(socket, ACCESS), self);
  }

  @Override
  public boolean outranksStaticRoutes(Path socket) {
    return false;
  }

  @Override
  public BfdSessions connectToBfd(Path socket) throws IOException {
    throw new IOException("babeld has no BFD");
  }
}
