package copse.routing;

import copse.core.value.Address;
import copse.routing.kernel.KernelSource;
import copse.routing.source.BgpDistance;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Where a router's distances come from.
 *
 * @param source one of {@link #sources}
 * @param socket FRR's vty directory or another daemon's control socket, if not in the usual place
 * @param self this router's loopback address
 */
public record RoutingSettings(
    String source, Optional<Path> socket, Address self, BgpDistance bgpDistance) {
  /** A routing daemon if one runs in this network namespace, and otherwise the kernel. */
  public static final String AUTO = "auto";

  public RoutingSettings {
    if (!sources().contains(source)) {
      throw new IllegalArgumentException(
          "'" + source + "' is not a routing source; use one of " + String.join(", ", sources()));
    }
    if (socket.isPresent() && source.equals(AUTO)) {
      throw new IllegalArgumentException("a routing socket needs a source that names its daemon");
    }
  }

  public RoutingSettings(String source, Optional<Path> socket, Address self) {
    this(source, socket, self, BgpDistance.AS_PATH);
  }

  public static List<String> sources() {
    List<String> names = new ArrayList<>(List.of(AUTO));
    Sources.DAEMONS.forEach(daemon -> names.add(daemon.name()));
    names.add(KernelSource.NAME);
    return List.copyOf(names);
  }
}
