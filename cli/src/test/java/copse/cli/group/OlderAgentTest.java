package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;

import copse.cli.Call;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An older agent would start a booking at once, or carry out the deletes of a dry run. */
class OlderAgentTest extends WithCannedAgent {
  @BeforeEach
  void beOld() {
    agent.always("GetNode", "node { router { name: 'oslo' } features: 'update' }");
  }

  private void assertRefused(Call call, String what) {
    assertThat(call.exit()).isEqualTo(1);
    assertThat(call.err())
        .contains("the agent on oslo is too old for " + what + "; upgrade Copse there");
    assertThat(agent.requests).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "group create g --members a,b --bandwidth 1M | --from 2100-01-01T00:00:00Z",
        "group create g --members a,b --bandwidth 1M | --avoid satellite",
        "group create g --members a,b --send 1M | --max-delay 20ms",
        "group delete g | --via rome",
        "group list | --all",
        "link list | --at 2100-01-01T00:00:00Z"
      })
  void isNotSentAnOptionThatItWouldIgnore(String command, String option) {
    assertRefused(agent.copse(command + " " + option), option.split(" ", -1)[0]);
  }

  @Test
  void isNotGivenAFile() throws IOException {
    Path file = Files.writeString(directory.resolve("groups.yaml"), "groups: []");

    assertRefused(agent.copse("apply --prune --dry-run", file.toString()), "this apply");
  }

  @Test
  void stillTakesWhatItKnows() {
    assertThat(agent.answering("").copse("group delete g").exit()).isZero();
    assertThat(agent.requests).containsExactly("name: \"g\"");
  }
}
