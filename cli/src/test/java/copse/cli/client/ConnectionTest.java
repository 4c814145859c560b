package copse.cli.client;

import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.tls.Authority;
import copse.agent.tls.Credentials;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Role;
import copse.cli.Call;
import copse.core.value.Address;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConnectionTest {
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
      Server server =
          NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
              .sslContext(Credentials.load(node).adminServer())
              .addService(agent.service())
              .build()
              .start();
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
}
