package copse.it.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import copse.it.Result;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** deploy/scripts/version, in a repository of its own. */
class PackageVersionTest {
  private static final String VERSION = "deploy/scripts/version 0.2.0";

  @TempDir Path repository;

  @BeforeEach
  void copyTheScript() {
    sh(
        """
        git init --quiet
        tar -c -C "$SOURCES" .gitattributes deploy/commit deploy/scripts/version | tar -x
        git add .
        """);
  }

  @Test
  void everyCommitIsAnUpgradeWhateverItsClockSaid() {
    String before = "0.1.0";
    for (String time : new String[] {"09:30:00", "09:30:00", "08:00:00", "09:30:01", "10:00:00"}) {
      commitAt(time);
      String version = sh(VERSION);
      assertThat(Machine.succeeds("dpkg", "--compare-versions", version, "gt", before))
          .as("%s follows %s", version, before)
          .isTrue();
      before = version;
    }
    assertThat(before).isEqualTo("0.2.0+20270105.100000.g" + sh("git rev-parse --short=7 HEAD"));
  }

  @Test
  void anArchiveAndAShallowCloneKeepTheirCommitsVersion() {
    commitAt("09:30:00");
    commitAt("09:40:00");
    String version = sh(VERSION);
    sh("git archive --prefix=archive/ HEAD | tar -x");
    sh("git clone --quiet --depth 1 \"file://$PWD\" shallow");
    commitAt("09:50:00");

    assertThat(sh("archive/" + VERSION)).isEqualTo(version);
    assertThat(sh("shallow/" + VERSION)).isEqualTo(version);
  }

  @Test
  void editedSourcesAreMarkedAndBareOnesGiveTheRelease() {
    commitAt("09:30:00");
    String version = sh(VERSION);

    assertThat(sh("echo >>.gitattributes; " + VERSION)).isEqualTo(version + ".modified");
    assertThat(sh("rm -rf .git; " + VERSION)).isEqualTo("0.2.0");
  }

  private void commitAt(String time) {
    sh(
        "GIT_COMMITTER_DATE=2027-01-05T%sZ git -c user.name=test -c user.email=test@example.org commit --quiet --allow-empty -m change"
            .formatted(time));
  }

  private String sh(String script) {
    ProcessBuilder shell = new ProcessBuilder("sh", "-ec", script).directory(repository.toFile());
    shell.environment().keySet().removeIf(name -> name.startsWith("GIT_"));
    shell
        .environment()
        .putAll(
            Map.of(
                "SOURCES",
                Path.of("..").toAbsolutePath().toString(),
                "GIT_CONFIG_GLOBAL",
                "/dev/null"));
    return Result.of(shell).ok().strip();
  }
}
