package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.cli.input.OptionValues;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

class GroupFileTest {
  @TempDir Path directory;

  private List<GroupFile.Wanted> read(String text) throws IOException {
    return GroupFile.read(Files.writeString(directory.resolve("g.yaml"), text.replace('`', '\n')))
        .groups();
  }

  @Test
  void itsKeysAreTheOptionsOfCreate() {
    Stream<String> options =
        Stream.of(new MemberOptions(), new SettingOptions())
            .map(CommandSpec::forAnnotatedObjectLenient)
            .flatMap(spec -> spec.optionsMap().keySet().stream());
    assertThat(GroupFile.KEYS)
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(Stream.of("name"), options.map(option -> option.substring(2))).toList());
  }

  @Test
  void aListAndATextWithCommasAreAlikeAndMergesWork() throws IOException {
    List<GroupFile.Wanted> groups =
        read(
            """
    groups:
      - &first
        name: one
        members: no, rome=192.0.2.0/24
        send: 2mbit,rome=0
        protect: yes
        police: true
      - {<<: *first, name: two, members: [no, rome=192.0.2.0/24], send: [2mbit, rome=0]}
    """);
    assertThat(groups.get(0).request().getMembers(0).getRouter()).isEqualTo("no");
    assertThat(groups.get(0).request().getProtect()).isTrue();
    assertThat(groups.get(0).request().getPolice()).isTrue();
    assertThat(groups.get(1).request())
        .isEqualTo(groups.get(0).request().toBuilder().setName("two").build());
    assertThat(read("groups: []")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"tcp:22,80,proto:81", "[tcp:22, 80, proto:81]", "[proto:81, 'tcp:22,80']"})
  void aListOfPortsIsReadAsInTheOption(String match) throws IOException {
    SettingOptions options = new SettingOptions();
    CommandLine command = new CommandLine(options);
    OptionValues.register(command);
    command.parseArgs("--match", "tcp:22,80,proto:81");
    assertThat(
            read("groups:`- name: g`  members: a,b`  send: 1M`  match: " + match)
                .get(0)
                .request()
                .getMatchesList())
        .containsExactly("proto:81", "tcp:22", "tcp:80")
        .isEqualTo(options.request("g").getMatchesList());
  }

  @Test
  void aTextWithCommasHasTheLimitOfAList() {
    assertThatThrownBy(() -> read("groups:`- name: g`  members: " + "a,".repeat(1024) + "a"))
        .hasMessageContaining("g.yaml:3: groups.members: the list is longer than the limit");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "groups:`- name: g`  members: a,b`  sent: 1M | g.yaml:4: groups: unknown key 'sent'; did you mean 'send'?",
        "groups:`- name: g`  members: a,b`  send: 4 | g.yaml:4: groups.send: the bandwidth '4' has no unit",
        "groups:`- name: g`  members:`  - a`  - 10.0.0.0/8`  send: 1M | g.yaml:5: groups.members: '10.0.0.0/8' is a prefix",
        "groups:`- name: g`  members: a,b | g.yaml:2: groups: g: give send",
        "groups:`- name: g`  members: a,b`  send: 1M`  priority: high | g.yaml:5",
        "groups:`- &g {name: g, members: [a, b], send: 1M}`- *g | the group 'g' is given twice",
        "groups:`- name: g`  members: a,b`  match:`  - udp`  - 53 | g.yaml:6: groups.match: the match '53' is ambiguous",
        "groups:`- name: g`  members: a,b`  send: a=0,5M | g.yaml:4: groups.send: '0,5M' is ambiguous",
        "groups:`- &g {name: g, members: [a, b], send: 1M}`- &g {<<: *g, name: h} | g.yaml:3: this anchor is used inside",
        "groups:`- name: g`  members: a,b`  bandwidth: 1M`  police: true | g.yaml:2: groups: g: police drops what exceeds",
        "groups:`- name: g`  members: a,b`  send: 1M`  police: 2M | g.yaml:5: groups.police",
        "groups: | g.yaml:1: groups: the list is missing"
      })
  void aMistakeNamesItsLine(String text, String message) {
    assertThatThrownBy(() -> read(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(message);
  }
}
