package copse.cli.client;

import com.google.common.net.HostAndPort;
import copse.agent.tls.Credentials;
import copse.agent.tls.PemFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that say which agent to ask. */
@SuppressWarnings("NullAway.Init")
public final class AgentOptions {
  private static final String DEFAULT_SOCKET = "/run/copse/admin.sock";

  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  @Option(
      names = "--socket",
      paramLabel = "PATH",
      order = 90,
      description = "The agent's socket. Default: COPSE_SOCKET, else " + DEFAULT_SOCKET + ".")
  @Nullable Path socket;

  @Option(
      names = "--agent",
      paramLabel = "HOST:PORT",
      order = 91,
      description = "Ask an agent over TCP instead. Needs the next three options.")
  @Nullable String agent;

  @Option(names = "--ca", paramLabel = "FILE", order = 92, description = "The network's CA.")
  @Nullable Path ca;

  @Option(
      names = "--cert",
      paramLabel = "FILE",
      order = 93,
      description = "Your client certificate.")
  @Nullable Path certificate;

  @Option(names = "--key", paramLabel = "FILE", order = 94, description = "Its private key.")
  @Nullable Path key;

  /** The caller closes the client. An IOException is about the certificate files. */
  public AgentClient connect() throws IOException {
    Optional<Path> given = Optional.ofNullable(socket).or(this::socketBeforeCommand);
    if (agent == null) {
      if (ca != null || certificate != null || key != null) {
        throw new IllegalArgumentException("--ca, --cert and --key go with --agent HOST:PORT");
      }
      String inherited = System.getenv().getOrDefault("COPSE_SOCKET", "");
      return AgentClient.local(
          given.orElse(Path.of(inherited.isEmpty() ? DEFAULT_SOCKET : inherited)));
    }
    if (given.isPresent()) {
      throw new IllegalArgumentException("give --socket or --agent, not both");
    }
    HostAndPort address = HostAndPort.fromString(agent);
    if (!address.hasPort() || address.getHost().isEmpty()) {
      throw new IllegalArgumentException(
          "--agent takes HOST:PORT, such as 192.0.2.1:7461 or [2001:db8::1]:7461");
    }
    if (ca == null || certificate == null || key == null) {
      throw new IllegalArgumentException(
          "--agent needs --ca, --cert and --key; 'copse pki' makes client certificates");
    }
    Credentials credentials = Credentials.load(new PemFiles(ca, certificate, key));
    return AgentClient.remote(address.getHost(), address.getPort(), credentials.adminClient());
  }

  private Optional<Path> socketBeforeCommand() {
    return Optional.ofNullable(spec.root().findOption("--socket")).map(OptionSpec::<Path>getValue);
  }
}
