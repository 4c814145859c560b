package copse.agent.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** YAML as people write it. In the cases, a backtick ends a line. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SettingTest {
  private static Setting.Section read(String text) {
    return Setting.parse(Path.of("/etc/c.yaml"), text.replace('`', '\n').getBytes(UTF_8))
        .section("a", "b");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "---`a: 1`---`",
        "a: 1`---`# the end`---",
        "---`---`a: 1`...`",
        "%YAML 1.1`---`a: !!str 1",
        "x-one: &one 1`a: *one",
        "x-usual: &usual {a: 1}`<<: *usual",
        "x-usual: &usual {a: 2}`<<: *usual`a: 1",
        "x-all: [&p {a: 1}, &q {a: 2}]`<<: [*p, *q]",
        "x-p: &p {a: 1}`x-q: &q {<<: *p}`x-r: &p {<<: *q}`<<: *p"
      })
  void markersAnchorsAndMergesChangeNothing(String text) {
    assertThat(read(text).required("a").text()).isEqualTo("1");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          a: &u {k: 1}`b: &u {<<: *u}  | :2: this anchor is used inside
          a: 1`b: &u {<<: [*u]}        | :2: this anchor is used inside
          a: &u`  k: {<<: *u}          | :1: this anchor is used inside
          x-a: &u [*u]                 | :1: this anchor is used inside
          &u {*u : 1}                  | :1: this anchor is used inside
          a: 1`---`b: &u {<<: *u}      | :2: not valid YAML for settings: a second document
          a: &u 1`b: {<<: *u}          | :2: not valid YAML
          a: *u                        | :1: not valid YAML: found undefined alias
          ---`---                      | : the file has no settings
          """)
  void aCycleOrASecondDocumentIsRefusedAtItsLine(String text, String message) {
    assertThatThrownBy(() -> read(text))
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith("/etc/c.yaml" + message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"[*p, *p]", "{<<: [*p, *p]}", "{k: *p, l: *p}"})
  void aliasesThatMultiplyMeetALimit(String doubled) {
    StringBuilder text = new StringBuilder("x-0: &n0 {k: v}");
    for (int i = 1; i < 200; i++) {
      text.append("`x-" + i + ": &n" + i + " " + doubled.replace("*p", "*n" + (i - 1)));
    }
    assertThatThrownBy(() -> read(text.toString())).hasMessageEndingWith("limit of 16 MiB");
  }

  @Test
  void onlyTheTopOfAFileMayHoldAnchorsUnderFreeKeys() {
    assertThatThrownBy(() -> read("a: {x-k: 1}").section("a", "k"))
        .hasMessageContaining("unknown key 'x-k'");
  }

  @ParameterizedTest
  @CsvSource({
    "~/copse, not expanded",
    "$STATE_DIRECTORY, not expanded",
    "/run/${USER}/s, not expanded",
    "unix:///run/copse/admin.sock, not a path",
    "off, not a path",
    "!secret key, is a YAML tag"
  })
  void whatIsMeantForAnotherProgramIsNoRelativePath(String value, String message) {
    assertThatThrownBy(() -> read("a: " + value).required("a").path())
        .hasMessageContaining(message);
  }

  @Test
  void suchANameCanStillBeGiven() {
    assertThat(read("a: ./off").required("a").path()).isEqualTo(Path.of("/etc/off"));
  }
}
