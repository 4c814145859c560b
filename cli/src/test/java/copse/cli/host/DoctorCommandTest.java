package copse.cli.host;

import static org.assertj.core.api.Assertions.assertThat;

import copse.cli.Call;
import copse.cli.client.CannedAgent;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DoctorCommandTest {
  private static final String NODE =
      """
      node { router { name: "oslo" } version: "1.2.3"
        revocation_lists { issuer: "CN=Ours" number: "7" certificate_count: 2 } }
      """;
  private static final String NEIGHBOURS =
      "neighbours { router { name: 'rome' } interface: 'eth1' via: '10.0.0.2' connect_time {} }";

  @TempDir Path directory;

  @Test
  void aNamedAgentChecksItsOwnRouterAndThisMachineIsLeftOut() throws Exception {
    String host =
        "findings { check: 'forwarding' severity: SEVERITY_FAILURE message: 'off' fix: 'turn it on' }";
    try (CannedAgent agent = new CannedAgent(directory).answering(NODE, NEIGHBOURS, "", host)) {
      Call call = agent.copse("doctor");

      assertThat(call.exit()).isOne();
      assertThat(call.out())
          .isEqualTo(
              """
              FAIL  forwarding   off
                                 fix: turn it on
              ok    agent        copsed 1.2.3 runs as oslo
              ok    revocations  list 7 of CN=Ours, signed at 1970-01-01T00:00:00Z, revokes 2 certificates
              ok    neighbour    rome at 10.0.0.2 on eth1 is connected

              1 failure, 0 warnings
              """);
    }
  }

  @Test
  void anAgentThatCannotCheckItsRouterStillReportsOnItself() throws Exception {
    try (CannedAgent agent = new CannedAgent(directory).answering(NODE, NEIGHBOURS, "")) {
      Call call = agent.copse("doctor");

      assertThat(call.exit()).isZero();
      assertThat(call.out())
          .contains("its router was not checked", "upgrade it", "rome", "1 warning");
    }
  }

  @Test
  void aNamedAgentThatIsAwayIsAFailureAndAConfigBesideItAWrongCall() {
    String socket = directory.resolve("none").toString();
    Call away = Call.of("doctor", "--json", "--socket", socket);

    assertThat(away.exit()).isOne();
    assertThat(away.out()).contains("\"healthy\":false", "nothing was checked");
    assertThat(Call.of("doctor", "--socket", socket, "--config", "c.yaml").exit()).isEqualTo(2);
  }
}
