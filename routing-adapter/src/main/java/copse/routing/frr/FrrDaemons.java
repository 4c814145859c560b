package copse.routing.frr;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The connections to zebra and to the protocols' daemons, each made when first needed. */
final class FrrDaemons implements Closeable {
  final Vty zebra;

  private final Path directory;

  /** By the protocol's name in zebra. */
  private final Map<String, Vty> connected = new TreeMap<>();

  FrrDaemons(Path directory) throws IOException {
    this.directory = directory;
    zebra = new Vty(directory.resolve("zebra.vty"));
  }

  Vty of(String protocol, String daemon) throws IOException {
    Vty vty = connected.get(protocol);
    if (vty == null) {
      vty = new Vty(directory.resolve(daemon + ".vty"));
      connected.put(protocol, vty);
    }
    return vty;
  }

  List<Path> sockets() {
    return Stream.concat(Stream.of(zebra), connected.values().stream()).map(Vty::path).toList();
  }

  /**
   * zebra's count of the updates from each running protocol. It fails if one that is in use has
   * left.
   */
  Map<String, String> updates() throws IOException {
    Map<String, String> counters = new TreeMap<>();
    for (String line : zebra.lines("show zebra client summary")) {
      // The columns are a name, three times, and "added/deleted" for each family.
      int slash = line.indexOf('/');
      int counts = line.lastIndexOf(' ', slash);
      if (counts > 0) {
        counters.merge(
            line.substring(0, line.indexOf(' ')), line.substring(counts), String::concat);
      }
    }
    for (String protocol : connected.keySet()) {
      if (!counters.containsKey(protocol)) {
        throw new IOException("FRR's " + protocol + " daemon has stopped");
      }
    }
    return counters;
  }

  @Override
  public void close() throws IOException {
    try (zebra) {
      for (Vty daemon : connected.values()) {
        daemon.close();
      }
    }
  }
}
