package copse.cli.client;

import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.tls.Authority;
import copse.agent.tls.Credentials;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Register;
import copse.agent.tls.Role;
import copse.cli.Call;
import copse.core.value.Address;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.NettyServerBuilder;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ConnectionTest {
  private static final String INTERNALS =
      "(?i)netty|exception|pipeline|handler|http/?2|frame|null|alert|java\\.";

  @TempDir Path directory;

  @Test
  void eachWayOfFindingNoAgentIsExplained() throws IOException {
    Path stale = directory.resolve("stale.sock");
    try (ServerSocketChannel dead = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      dead.bind(UnixDomainSocketAddress.of(stale));
    }
    Map<Path, String> causes =
        Map.of(
            directory.resolve("none"),
            "no agent is running",
            Files.createFile(directory.resolve("file")),
            "is not a socket",
            stale,
            "check that copsed is running");

    causes.forEach(
        (socket, cause) -> {
          Call call = Call.of("--socket", socket.toString(), "node");
          assertThat(call.exit()).isOne();
          assertThat(call.err()).contains(socket.toString(), cause).doesNotContain("Exception");
        });
  }

  @ParameterizedTest
  @CsvSource({
    "--agent 127.0.0.1:1, needs --ca",
    "--agent 127.0.0.1, HOST:PORT",
    "--agent 127.0.0.1:x, HOST:PORT",
    "--agent 127.0.0.1:70000, HOST:PORT",
    "--agent a_b:1, HOST:PORT",
    "--agent :1, HOST:PORT",
    "--agent 127.0.0.1:1 --socket s, not both",
    "--cert c.pem, go with --agent"
  })
  void optionsThatDoNotFitTogetherAreAWrongCall(String options, String cause) {
    Call call = Call.of(("node " + options).split(" "));

    assertThat(call.exit()).isEqualTo(2);
    assertThat(call.err()).contains(cause);
  }

  @Test
  void aRefusalIsExitOneAndAnInvalidRequestTwo() throws Exception {
    try (CannedAgent agent = new CannedAgent(directory)) {
      assertThat(agent.copse("group show g").err()).contains("does not know this call");
      assertThat(agent.refusing(Status.NOT_FOUND, "no such group").copse("group show g --json"))
          .isEqualTo(new Call(1, "", "copse: no such group\n"));
      assertThat(agent.refusing(Status.INVALID_ARGUMENT, "bad name").copse("group show g"))
          .isEqualTo(new Call(2, "", "copse: bad name\n"));
    }
  }

  @Test
  void anAgentIsReachedOverTcpAndNothingButTheResultIsPrinted() throws Exception {
    Authority ca = Authority.create(directory.resolve("ca"));
    PemFiles node = ca.issueNode("oslo", Address.parse("127.0.0.1"), directory.resolve("oslo"));
    PemFiles client = ca.issueClient("noc", Role.READ_ONLY, directory.resolve("noc"));
    try (CannedAgent agent = new CannedAgent(directory).answering("")) {
      Server server = serve(agent, Credentials.load(node).adminServer());
      try {
        Call call =
            Call.inOwnJvm(
                "routes",
                "--json",
                "--agent=127.0.0.1:" + server.getPort(),
                "--ca=" + client.ca(),
                "--cert=" + client.certificate(),
                "--key=" + client.key());

        assertThat(call).isEqualTo(new Call(0, "[]\n", ""));
      } finally {
        server.shutdownNow().awaitTermination();
      }
    }
  }

  /** Runs {@code copse node} over TCP, which must fail, and returns what it says. */
  private static String complaint(String address, PemFiles client) {
    Call call =
        Call.of(
            "node",
            "--agent=" + address,
            "--ca=" + client.ca(),
            "--cert=" + client.certificate(),
            "--key=" + client.key());
    assertThat(call.exit()).isOne();
    assertThat(call.err()).doesNotContainPattern(INTERNALS);
    return call.err();
  }

  private static Server serve(CannedAgent agent, SslContext tls) throws IOException {
    return NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
        .sslContext(tls)
        .addService(agent.service())
        .build()
        .start();
  }

  @Test
  void eachWayOfFailingAtTlsIsExplained() throws Exception {
    Path home = directory.resolve("ca");
    Authority ca = Authority.create(home);
    Address here = Address.parse("127.0.0.1");
    PemFiles node = ca.issueNode("oslo", here, home);
    PemFiles revoked = ca.issueClient("gone", Role.ADMIN, directory.resolve("gone"));
    new Register(home).revoke(revoked.certificate().toString());
    PemFiles stranger =
        Authority.create(directory.resolve("other"))
            .issueClient("stranger", Role.ADMIN, directory.resolve("stranger"));
    try (CannedAgent agent = new CannedAgent(directory)) {
      Server server = serve(agent, Credentials.load(node).adminServer());
      String address = "127.0.0.1:" + server.getPort();
      try {
        assertThat(complaint(address, revoked)).contains("your certificate", "revoked");
        assertThat(complaint(address, stranger)).contains("oslo", "no trusted authority");
        assertThat(complaint("localhost:" + server.getPort(), revoked))
            .contains("oslo", "matching localhost");
      } finally {
        server.shutdownNow().awaitTermination();
      }
      assertThat(complaint(address, revoked)).contains("nothing listens", "admin.listen");
    }
  }

  /** Answers one caller with a text, if any, and hangs up once that caller has. */
  private static Thread answerOnce(ServerSocketChannel listener, String text) {
    Thread thread =
        new Thread(
            () -> {
              try (SocketChannel caller = listener.accept()) {
                if (!text.isEmpty()) {
                  caller.write(StandardCharsets.US_ASCII.encode(text));
                  Channels.newInputStream(caller).readAllBytes();
                }
              } catch (IOException reset) {
                // The caller has gone, which is all that this waits for.
              }
            });
    thread.start();
    return thread;
  }

  @ParameterizedTest
  @CsvSource({
    "'', too many connections",
    "SSH-2.0-OpenSSH_9.2 and so on, is not an agent's admin API"
  })
  void aListenerThatHangsUpOrSpeaksAnotherProtocolIsExplained(String greeting, String cause)
      throws Exception {
    Path socket = directory.resolve("other.sock");
    PemFiles client =
        Authority.create(directory.resolve("ca"))
            .issueClient("noc", Role.ADMIN, directory.resolve("noc"));
    try (ServerSocketChannel unix = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        ServerSocketChannel tcp = ServerSocketChannel.open()) {
      unix.bind(UnixDomainSocketAddress.of(socket));
      tcp.bind(new InetSocketAddress("127.0.0.1", 0));
      List<Thread> listeners = List.of(answerOnce(unix, greeting), answerOnce(tcp, greeting));

      assertThat(Call.of("node", "--socket", socket.toString()).err())
          .contains(cause)
          .doesNotContainPattern(INTERNALS);
      assertThat(complaint("127.0.0.1:" + tcp.socket().getLocalPort(), client)).contains(cause);
      for (Thread listener : listeners) {
        listener.join();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(value = Status.Code.class, names = "OK", mode = EnumSource.Mode.EXCLUDE)
  void noStatusLetsTheTransportsWordsThrough(Status.Code code) {
    Status status = code.toStatus().withDescription("Channel Pipeline: [io.netty.Handler#0]");

    for (Status failed : List.of(status, status.withCause(new IOException("Netty broke")))) {
      assertThat(new Unanswered(failed, "oslo", Optional.empty()).getMessage())
          .contains("oslo")
          .doesNotContainPattern(INTERNALS);
    }
  }
}
