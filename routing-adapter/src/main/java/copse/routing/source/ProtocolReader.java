package copse.routing.source;

import java.io.IOException;

/** Reads one kind of routing protocol from a daemon. */
public interface ProtocolReader {
  /** Whether a read may now give something else. It is cheap whatever the table's size. */
  boolean changed() throws IOException;

  Reading read(KnownRouters known) throws IOException;
}
