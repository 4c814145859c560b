package copse.routing;

import copse.routing.kernel.KernelSource;
import copse.routing.source.KnownRouters;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import copse.routing.table.Routes;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a listener up to date with a source, across the source's failures. One thread steps it. */
final class Follower {
  private static final Logger LOG = LoggerFactory.getLogger(Follower.class);
  private static final Duration RETRY = Duration.ofMillis(500);

  private final Sources sources;
  private final Consumer<Routes> listener;
  private final ReadSchedule schedule = new ReadSchedule();
  private final RestartGrace grace = new RestartGrace();
  private final Damping damping = new Damping();
  private @Nullable RouteSource source;
  private @Nullable Routes routes;
  private Optional<String> warning = Optional.empty();
  private KnownRouters knownAtRead = KnownRouters.NONE;
  private volatile KnownRouters known = KnownRouters.NONE;
  private volatile RoutingStatus status;

  Follower(RoutingSettings settings, Consumer<Routes> listener) {
    this.sources = new Sources(settings);
    this.listener = listener;
    this.status = new RoutingStatus(settings.source(), Optional.empty(), Optional.empty());
  }

  RoutingStatus status() {
    return status;
  }

  /** From any thread. */
  void know(KnownRouters routers) {
    known = routers;
  }

  /** Looks at the source, and returns how long the next step can wait for a kernel event. */
  Duration step(boolean kernelEvent) {
    try {
      RouteSource current = refresh(kernelEvent);
      report(current.name(), Optional.of(Instant.now()), grace.problem().or(() -> warning));
      Duration toRead = schedule.left(System.nanoTime());
      return toRead.compareTo(current.pollInterval()) < 0 ? toRead : current.pollInterval();
    } catch (IOException e) {
      return fail(String.valueOf(e.getMessage()));
    } catch (RuntimeException e) {
      LOG.debug("Reading routes failed", e);
      return fail("reading routes failed: " + e);
    }
  }

  private RouteSource refresh(boolean kernelEvent) throws IOException {
    if (source != null && sources.isSuperseded(source, routes == null ? Routes.NONE : routes)) {
      disconnect();
    }
    RouteSource current = source;
    if (current == null) {
      current = sources.connect();
      source = current;
      read(current, true, current.name().equals(status.source()));
      LOG.info("Reading routes from {}", current.name());
      return current;
    }
    boolean changed = current.changed(kernelEvent);
    boolean told = !known.equals(knownAtRead) && !current.name().equals(KernelSource.NAME);
    long now = System.nanoTime();
    if (changed || told || schedule.left(now).isZero() || grace.hasRunOut(now)) {
      read(current, changed, false);
    }
    return current;
  }

  private void read(RouteSource from, boolean changed, boolean reconnected) throws IOException {
    long start = System.nanoTime();
    knownAtRead = known;
    Reading reading = from.read(knownAtRead);
    long now = System.nanoTime();
    schedule.read(now, Duration.ofNanos(now - start), changed);
    warning = reading.warning();
    if (reconnected && routes != null) {
      grace.start(routes, now);
    }
    Routes next = grace.complete(reading.routes(), now);
    if (reading.drifts()) {
      next = damping.follow(routes, next, now);
    }
    if (!next.equals(routes)) {
      listener.accept(next);
      routes = next;
    }
  }

  private Duration fail(String problem) {
    disconnect();
    report(status.source(), status.confirmed(), Optional.of(problem));
    return RETRY;
  }

  private void report(String name, Optional<Instant> confirmed, Optional<String> problem) {
    if (!problem.equals(status.problem())) {
      problem.ifPresentOrElse(
          text -> LOG.warn("Routing: {}", text), () -> LOG.info("Routing is in order again"));
    }
    status = new RoutingStatus(name, confirmed, problem);
  }

  void disconnect() {
    try {
      if (source != null) {
        source.close();
      }
    } catch (IOException e) {
      LOG.debug("Closing the routing source failed", e);
    }
    source = null;
  }
}
