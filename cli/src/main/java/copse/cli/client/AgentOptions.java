package copse.cli.client;

import com.google.common.net.HostAndPort;
import copse.agent.tls.Credentials;
import copse.agent.tls.PemFiles;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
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
  List<Path> sockets = new ArrayList<>();

  @Option(
      names = "--agent",
      paramLabel = "HOST:PORT",
      order = 91,
      description = "Ask an agent over TCP instead. Needs the next three options.")
  List<String> agents = new ArrayList<>();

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

  /** Whether the command line says which agent to ask, or how. */
  public boolean given() {
    return !sockets.isEmpty()
        || !agents.isEmpty()
        || socketBeforeCommand().isPresent()
        || ca != null
        || certificate != null
        || key != null;
  }

  /** The caller closes the client. An IOException is about the certificate files. */
  public AgentClient connect() throws IOException {
    if (sockets.size() + agents.size() > 1
        || (!agents.isEmpty() && socketBeforeCommand().isPresent())) {
      throw new IllegalArgumentException(
          agents.isEmpty() || agents.size() > 1
              ? "this command asks one agent, not several"
              : "give --socket or --agent, not both");
    }
    return connectAll().get(0);
  }

  /** The same for every agent that is named, which is one at least. */
  public List<AgentClient> connectAll() throws IOException {
    List<AgentClient> clients = agents.isEmpty() ? new ArrayList<>() : remotes();
    if (agents.isEmpty() && (ca != null || certificate != null || key != null)) {
      throw new IllegalArgumentException("--ca, --cert and --key go with --agent HOST:PORT");
    }
    sockets.forEach(socket -> clients.add(AgentClient.local(socket)));
    if (clients.isEmpty()) {
      String inherited = System.getenv().getOrDefault("COPSE_SOCKET", "");
      clients.add(
          AgentClient.local(
              socketBeforeCommand()
                  .orElse(Path.of(inherited.isEmpty() ? DEFAULT_SOCKET : inherited))));
    }
    return clients;
  }

  private List<AgentClient> remotes() throws IOException {
    List<HostAndPort> addresses = agents.stream().map(AgentOptions::address).toList();
    if (ca == null || certificate == null || key == null) {
      throw new IllegalArgumentException(
          "--agent needs --ca, --cert and --key; 'copse pki' makes client certificates");
    }
    SslContext tls = Credentials.load(new PemFiles(ca, certificate, key)).adminClient();
    return addresses.stream()
        .map(address -> AgentClient.remote(address.getHost(), address.getPort(), tls))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static HostAndPort address(String text) {
    try {
      HostAndPort address = HostAndPort.fromString(text);
      // gRPC makes this of it, and would refuse it in its own words.
      URI authority =
          new URI(null, null, address.getHost(), address.getPortOrDefault(0), null, null, null);
      if (authority.getPort() > 0) {
        return address;
      }
    } catch (IllegalArgumentException | URISyntaxException malformed) {
      throw notAnAddress(text);
    }
    throw notAnAddress(text);
  }

  private static IllegalArgumentException notAnAddress(String text) {
    return new IllegalArgumentException(
        "--agent takes HOST:PORT, such as 192.0.2.1:7461 or [2001:db8::1]:7461, not '"
            + text
            + "'");
  }

  private Optional<Path> socketBeforeCommand() {
    return Optional.ofNullable(spec.root().findOption("--socket")).map(OptionSpec::<Path>getValue);
  }
}
