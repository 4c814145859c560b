package copse.routing.frr;

import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;

/** Reads a whole link-state database from FRR's text, which has stayed alike across versions. */
final class FrrCapture {
  private FrrCapture() {}

  /** From the first daemon that has links. */
  static LinkStateDatabase read(Path directory) throws IOException {
    try (FrrDaemons daemons = new FrrDaemons(directory)) {
      Set<String> running = daemons.updates().keySet();
      for (Igp igp : Igp.ALL) {
        if (running.contains(igp.protocol())) {
          LinkStateDatabase database = igp.capture(daemons.of(igp.protocol(), igp.daemon()));
          if (!database.directions().isEmpty()) {
            return database;
          }
        }
      }
      return new LinkStateDatabase();
    }
  }
}
