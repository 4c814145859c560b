package copse.agent;

import copse.agent.config.Config;
import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import copse.agent.process.Logging;
import copse.agent.process.ServiceManager;
import copse.agent.process.Signals;
import copse.agent.tls.Credentials;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The main thread: it starts the agent, does the chores that may block, and answers signals. */
final class Daemon {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

  private final Path file;
  private final Config config;
  private final Optional<Credentials> credentials;

  /** Reads the certificates, and changes nothing. */
  Daemon(Path file, Config config) throws IOException {
    this.file = file;
    this.config = config;
    this.credentials =
        config.tls().isPresent()
            ? Optional.of(Credentials.loadNode(config.tls().get(), config.id()))
            : Optional.empty();
  }

  String summary() {
    return config.name()
        + " ("
        + config.id()
        + ") on "
        + config.interfaces().stream().map(Config.Interface::name).collect(Collectors.joining(", "))
        + credentials.map(tls -> ", certified until " + tls.expiry()).orElse(", insecure");
  }

  /** Returns once a signal has stopped the agent. */
  void run() throws IOException, InterruptedException {
    Signals signals = new Signals();
    ServiceManager systemd = new ServiceManager(System.getenv());
    if (credentials.isEmpty()) {
      LOG.warn("running without TLS: any host on a backbone link can act as an agent");
    }
    try (Agent agent = Agent.start(file, config, credentials)) {
      LOG.info("copsed {} is ready: {}", Version.current(), summary());
      systemd.ready();
      Optional<Signals.Wish> wish = signals.await(systemd.pulse());
      while (!wish.equals(Optional.of(Signals.Wish.STOP))) {
        if (wish.isPresent()) {
          reload(agent);
        }
        credentials.ifPresent(Credentials::refresh);
        agent.pulse(systemd::alive);
        wish = signals.await(systemd.pulse());
      }
      systemd.stopping();
    }
    LOG.info("stopped; reservations stay in the kernel");
  }

  private void reload(Agent agent) {
    try {
      Config next = ConfigReader.read(file);
      agent.reconfigure(next);
      Logging.level(next.logLevel());
      List<String> pending = config.keysNeedingRestart(next);
      if (pending.isEmpty()) {
        LOG.info("reloaded {}", file);
      } else {
        LOG.warn("reloaded {}, but a restart is needed for: {}", file, String.join(", ", pending));
      }
    } catch (ConfigException | IOException mistake) {
      LOG.error("keeping the old configuration: {}", mistake.getMessage());
    }
  }
}
