package copse.agent.neighbour;

import copse.agent.admin.Neighbour;
import copse.agent.peer.PeerException;
import copse.agent.peer.Session;
import copse.agent.peer.TokenBucket;
import copse.core.value.NodeId;
import copse.routing.table.NextHop;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Tells the operator how sessions fare, at a rate that no peer can use to fill the journal. */
final class SessionLog {
  private static final int REMEMBERED_PROBLEMS = 1024;
  private static final Logger LOG = LoggerFactory.getLogger(SessionLog.class);

  private final TokenBucket lines = new TokenBucket(0.5, 200, System.nanoTime());
  private final Map<Session, Instant> since = new HashMap<>();
  private final Map<NextHop, String> problems = new LinkedHashMap<>();

  void up(Session session) {
    since.put(session, Instant.now());
    problems.remove(session.via());
    say(Level.INFO, "connected to " + session.far().router() + " at " + session.via());
  }

  void down(Session session, PeerException why) {
    if (since.remove(session) == null) {
      failed(session.via(), why);
      return;
    }
    note(session.via(), why);
    say(
        why.fault().isRejection() ? Level.WARN : Level.INFO,
        "disconnected from "
            + session.far().router()
            + " at "
            + session.via()
            + ": "
            + why.reason());
  }

  void failed(NextHop via, PeerException why) {
    boolean news = note(via, why);
    say(
        news && why.fault().isRejection() ? Level.WARN : Level.DEBUG,
        "no session with " + via + ": " + why.reason());
  }

  List<Neighbour> describe(Circuits circuits) {
    List<Neighbour> rows = new ArrayList<>();
    for (Circuit circuit : circuits.all()) {
      Optional<Instant> connected = circuits.session(circuit).map(since::get);
      Optional<String> problem = Optional.empty();
      if (connected.isEmpty()) {
        problem = circuit.knownNextHops().map(problems::get).filter(Objects::nonNull).findFirst();
      } else if (!circuit.works()) {
        problem = Optional.of("neither end routes to the other's address over this link");
      }
      rows.add(row(Optional.of(circuit.neighbour()), circuit.nextHop(), connected, problem));
    }
    Set<NextHop> strangers = circuits.unanswered();
    strangers.removeAll(circuits.routers().keySet());
    for (NextHop hop : strangers) {
      rows.add(
          row(Optional.empty(), hop, Optional.empty(), Optional.ofNullable(problems.get(hop))));
    }
    rows.sort(Comparator.comparing(Neighbour::port).thenComparing(Neighbour::via));
    return List.copyOf(rows);
  }

  private static Neighbour row(
      Optional<NodeId> router, NextHop hop, Optional<Instant> since, Optional<String> problem) {
    return new Neighbour(router, hop.device(), hop.gateway().toString(), since, problem);
  }

  /** Returns whether the reason differs from the last one. */
  private boolean note(NextHop via, PeerException why) {
    String before = problems.remove(via);
    problems.put(via, why.reason());
    if (problems.size() > REMEMBERED_PROBLEMS) {
      problems.remove(problems.keySet().iterator().next());
    }
    return !why.reason().equals(before);
  }

  private void say(Level level, String line) {
    if (LOG.isEnabledForLevel(level) && lines.take(1, System.nanoTime())) {
      LOG.atLevel(level).log("{}", line);
    }
  }
}
