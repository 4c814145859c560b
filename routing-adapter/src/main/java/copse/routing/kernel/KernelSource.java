package copse.routing.kernel;

import copse.core.value.Address;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.routing.source.KnownRouters;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** The kernel's main table, for routers whose route metrics are distances. */
public final class KernelSource implements RouteSource {
  public static final String NAME = "kernel";

  private final Address self;
  private final Netlink socket = new Netlink(Netlink.ROUTE);

  public KernelSource(Address self) throws IOException {
    this.self = self;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public List<Path> sockets() {
    return List.of();
  }

  @Override
  public Duration pollInterval() {
    return Duration.ofSeconds(2);
  }

  @Override
  public boolean changed(boolean kernelEvent) {
    return kernelEvent;
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    try {
      return new TableScan(socket, self).run();
    } catch (KernelException refusal) {
      throw new IOException("cannot read the kernel's routes: " + refusal.getMessage(), refusal);
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
