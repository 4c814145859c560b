package copse.routing.source;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Picks one of a daemon's protocols, since their metrics do not add up: the first that carries this
 * router's loopback, or else the first with any distance. The later ones are not even read.
 */
public final class ProtocolChoice {
  private final List<ProtocolReader> consulted = new ArrayList<>();

  /** {@code running} is in order of preference, and not empty. */
  public Reading read(List<ProtocolReader> running, KnownRouters known) throws IOException {
    consulted.clear();
    List<Reading> readings = new ArrayList<>();
    for (ProtocolReader protocol : running) {
      consulted.add(protocol);
      Reading reading = protocol.read(known);
      if (reading.advertised()) {
        return reading;
      }
      readings.add(reading);
    }
    return readings.stream()
        .filter(reading -> !reading.routes().hosts().isEmpty())
        .findFirst()
        .orElse(readings.get(0));
  }

  public boolean changed() throws IOException {
    boolean changed = false;
    for (ProtocolReader protocol : consulted) {
      changed |= protocol.changed();
    }
    return changed;
  }
}
