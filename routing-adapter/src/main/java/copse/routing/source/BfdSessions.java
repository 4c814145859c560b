package copse.routing.source;

import copse.routing.table.NextHop;
import java.io.Closeable;
import java.io.IOException;
import java.util.Set;

/** A connection to a routing daemon's BFD. */
public interface BfdSessions extends Closeable {
  /** The adjacent routers whose sessions are up. */
  Set<NextHop> up() throws IOException;
}
