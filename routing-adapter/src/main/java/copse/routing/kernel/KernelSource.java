package copse.routing.kernel;

import copse.core.value.Address;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** The kernel's main table, for routers whose route metrics are distances. */
public final class KernelSource implements RouteSource {
  public static final String NAME = "kernel";

  private static final int SOL_NETLINK = 270;
  private static final int NETLINK_GET_STRICT_CHK = 12;

  private final Address self;
  private final RouteSocket socket = new RouteSocket(32_768);

  public KernelSource(Address self) throws IOException {
    this.self = self;
    // Makes the kernel leave other tables out of a dump. Without it, they are skipped here.
    socket.setOption(SOL_NETLINK, NETLINK_GET_STRICT_CHK, RouteSocket.struct(4).putInt(1));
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
  public Reading read() throws IOException {
    return new TableScan(socket, self).run();
  }

  @Override
  public void close() {
    socket.close();
  }
}
