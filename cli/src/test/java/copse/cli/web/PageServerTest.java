package copse.cli.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import copse.cli.client.AgentClient;
import copse.cli.client.CannedAgent;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PageServerTest {
  @TempDir Path directory;
  private PageServer server;
  private URI address;

  @BeforeEach
  void serve() throws IOException {
    server =
        new PageServer(
            new PageOptions().address(),
            List.of(AgentClient.local(directory.resolve("none.sock"))));
    address = URI.create(server.address());
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private String ask(String request, String host) throws IOException {
    try (Socket socket = new Socket(address.getHost(), address.getPort())) {
      socket
          .getOutputStream()
          .write(
              (request.replace("/TOKEN/", address.getPath())
                      + " HTTP/1.0\r\nHost: "
                      + host
                      + "\r\n\r\n")
                  .getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GET /TOKEN/, localhost:8000, 200",
    "GET /TOKEN/map.css, [::1], 200",
    "HEAD /TOKEN/, 127.0.0.1, 200",
    "HEAD /, 127.0.0.1, 403",
    "GET /TOKEN/calendar?soon, 127.0.0.1, 400",
    "GET /, 127.0.0.1, 403",
    "GET /00000000000000000000000000000000/state, 127.0.0.1, 403",
    "GET /TOKEN/, 127.0.0.1.example.net, 403",
    "POST /TOKEN/state, 127.0.0.1, 405",
    "GET /TOKEN/../Copse.class, 127.0.0.1, 404"
  })
  void answersOnlyAReadWithTheTokenAndALoopbackHost(String request, String host, int status)
      throws IOException {
    assertThat(ask(request, host)).startsWith("HTTP/1.1 " + status).contains("default-src 'none'");
  }

  @Test
  void servesTheCauseTheMapAndTheLossesOfAGroupThatSteppedAside() throws Exception {
    String oslo = "{ name: 'oslo' address: '10.0.0.1' }";
    String rome = "{ name: 'rome' address: '10.0.0.3' }";
    String video = "name: 'video' state: GROUP_STATE_DEGRADED bandwidth_bps: 64000 bypassed: true";
    String cause = "{ reason: 'path_fault' message: 'oslo: it lost 325' }";
    try (CannedAgent agent = new CannedAgent(directory)) {
      agent
          .always("GetNode", "node { router " + oslo + " }")
          .always("ListLinks", "")
          .always(
              "WatchGroups", "group { " + video + " problem " + cause + " }", "kind: KIND_SYNCED")
          .always(
              "MeasureGroup", "losses { router " + oslo + " neighbour " + rome + " packets: 325 }")
          .always(
              "GetGroup",
              """
              group {
                %s alpha: 1.5 trouble %s members { router %3$s } members { router %4$s }
                structure { median %3$s links { a %3$s b %4$s cost: 2 } }
              }
              """
                  .formatted(video, cause, oslo, rome));
      server.close();
      server =
          new PageServer(new PageOptions().address(), List.of(AgentClient.local(agent.socket)));
      address = URI.create(server.address());

      await()
          .untilAsserted(
              () ->
                  assertThat(ask("GET /TOKEN/state", "localhost"))
                      .contains("\"state\":\"DEGRADED\""));
      assertThat(ask("GET /TOKEN/group?video", "localhost"))
          .contains("\"bypassed\":true", "oslo: it lost 325");
      assertThat(ask("GET /TOKEN/state", "localhost"))
          .contains("{\"a\":\"oslo\",\"b\":\"rome\",\"state\":\"down\"");
      assertThat(ask("GET /TOKEN/history?video", "localhost"))
          .contains("history may be out of date", "upgrade it");
      assertThat(ask("GET /TOKEN/usage?video", "localhost"))
          .contains("\"losses\":[{\"router\":\"oslo\",\"neighbour\":\"rome\",\"packets\":325}]");
    }
  }

  @Test
  void answersHeadWithTheLengthAndNoBody() throws IOException {
    String body = ask("GET /TOKEN/", "localhost").split("\r\n\r\n", 2)[1];
    assertThat(ask("HEAD /TOKEN/", "localhost"))
        .containsIgnoringCase("Content-Length: " + body.getBytes(UTF_8).length)
        .endsWith("\r\n\r\n");
  }

  @Test
  void saysWhichAgentIsLost() {
    await()
        .untilAsserted(
            () ->
                assertThat(ask("GET /TOKEN/state", "localhost"))
                    .contains("\"lost\":\"no agent is running"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"0.0.0.0:8460", "example.net:80", "127.0.0.1", "8460"})
  void listensOnLoopbackAlone(String listen) {
    PageOptions options = new PageOptions();
    options.listen = listen;
    assertThatThrownBy(options::address).hasMessageContaining("loopback");
  }
}
