package copse.it.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import copse.lab.layout.LabOptions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClassArchiveIT {
  @ParameterizedTest
  @ValueSource(strings = {"copse", "copsed"})
  void theClassesThatTheBuildListedAreArchived(String program) {
    Machine.requireLab(LabOptions.Routing.STATIC);

    assertThat(Machine.home().resolve("lib/" + program + ".jsa")).isNotEmptyFile();
  }
}
