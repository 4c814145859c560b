package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class PoliceOptionTest extends WithCannedAgent {
  private static final String POLICED =
      """
      group {
        name: 'call' state: GROUP_STATE_UP alpha: 1.5 police: true default_rates { send_bps: 4000000 }
        members { router { name: 'oslo' } prefixes: '192.0.2.0/24' rates { send_bps: 4000000 } }
        members { router { name: 'rome' } prefixes: '198.51.100.0/24' rates { send_bps: 4000000 } }
      }
      """;
  private static final String PLAIN = POLICED.replace("police: true", "");

  @Test
  void createPolicesOnlyIfAsked() {
    agent.answering(POLICED).copse("group create call --members oslo,rome --send 4M --police");
    agent.answering(PLAIN).copse("group create call --members oslo,rome --send 4M");

    assertThat(agent.requests.get(0)).contains("police: true");
    assertThat(agent.requests.get(1)).doesNotContain("police");
  }

  @Test
  void withOneBandwidthItIsAWrongCall() {
    var call = agent.copse("group create call --members oslo,rome --bandwidth 4M --police");

    assertThat(call.exit()).isEqualTo(2);
    assertThat(call.err()).contains("use --send in place of --bandwidth, or leave out --police");
    assertThat(agent.requests).isEmpty();
  }

  @Test
  void setTurnsItOnAndOff() {
    agent.answering(POLICED).copse("group set call --police");
    agent.answering(PLAIN).copse("group set call --unset police");

    assertThat(agent.requests).hasSize(2).allMatch(sent -> sent.contains("settings: \"police\""));
    assertThat(agent.requests.get(0)).contains("police: true");
    assertThat(agent.requests.get(1)).doesNotContain("police: true");
  }

  @Test
  void showTellsIt() {
    assertThat(agent.answering(POLICED, "", "").copse("group show call").out())
        .containsPattern("Settings .*, policed");
    assertThat(agent.answering(POLICED, "", "").copse("group show call --json").out())
        .contains("\"police\":true");
    assertThat(agent.answering(PLAIN, "", "").copse("group show call --json").out())
        .contains("\"police\":false");
  }

  @Test
  void anExportIsReadBackWithIt() throws IOException {
    String exported = agent.answering(POLICED).copse("group export call").out();
    Path file = Files.writeString(directory.resolve("g.yaml"), exported);

    assertThat(GroupFile.read(file).groups().get(0).request().getPolice()).isTrue();
    assertThat(agent.answering(PLAIN).copse("group export call").out())
        .contains("send:")
        .doesNotContain("police");
  }
}
