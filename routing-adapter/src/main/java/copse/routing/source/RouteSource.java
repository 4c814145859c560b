package copse.routing.source;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * A connection to whatever computes the routes. One thread uses it. Every call ends in bounded
 * time. After an IOException, whose message is fit for the operator, it is closed and made anew.
 */
public interface RouteSource extends Closeable {
  /** The value of {@code routing.source} that selects this kind of source. */
  String name();

  /** The control sockets in use, to which the agent's user needs access. */
  List<Path> sockets();

  /** How often to call {@link #changed} while the kernel reports nothing. */
  Duration pollInterval();

  /**
   * Whether the routes may have changed since the last call. It is cheap whatever the table's size.
   *
   * @param kernelEvent whether the kernel has meanwhile reported a link, address or host route
   */
  boolean changed(boolean kernelEvent) throws IOException;

  /** Reads the routes. A daemon that is going down must fail here, not give an empty table. */
  Reading read(KnownRouters known) throws IOException;
}
