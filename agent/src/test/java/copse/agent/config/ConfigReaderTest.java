package copse.agent.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.agent.tls.Grant;
import copse.allocator.layout.RoutingNumbers;
import copse.core.network.LinkTraits;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.routing.source.BgpDistance;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigReaderTest {
  private static final Path FILE = Path.of("/etc/copse/c.yaml");
  private static final String LEAST = "address: 10.0.0.1\ninterfaces: [eth1]\ninsecure: true\n";

  private static Config parse(String text) {
    return ConfigReader.parse(FILE, text.getBytes(StandardCharsets.UTF_8));
  }

  @Test
  void aFewLinesAreEnough() {
    assertThat(parse("name: paris\n" + LEAST))
        .isEqualTo(
            new Config(
                "paris",
                NodeId.parse("10.0.0.1"),
                List.of(),
                List.of(new Config.Interface("eth1", Optional.empty(), OptionalInt.empty(), false)),
                new Config.Routing("auto", Optional.empty(), BgpDistance.values()[0]),
                new RoutingNumbers(0xc5, 32_765, 29_001),
                List.of(),
                Optional.empty(),
                7460,
                new Config.Admin(Path.of("/run/copse/admin.sock"), Optional.empty(), List.of()),
                Optional.of(new InetSocketAddress("127.0.0.1", 9460)),
                Path.of("/var/lib/copse"),
                Config.LogLevel.INFO));
  }

  @Test
  void aGrantIsForRangesOfMulticast() {
    String grant = LEAST + "name: a\nmulticast-past-firewall: ";

    assertThat(parse(grant + "[239.1.1.0/24, \"ff3e::8000:1\"]").multicastPastFirewall())
        .containsExactly(Prefix.parse("239.1.1.0/24"), Prefix.parse("ff3e::8000:1/128"));
    assertThatThrownBy(() -> parse(grant + "0.0.0.0/0"))
        .hasMessageContaining("0.0.0.0/0 is not multicast, all of which is 224.0.0.0/4");
  }

  @Test
  void operatorsAreGivenByUnixGroup() {
    String text =
        """
        name: a
        admin:
          operators:
            - {unix-group: sports, groups: [sports-*, "*-live"], max-rate: 50mbit, max-priority: 2}
            - unix-group: 1200
              groups: backup, mirror-*
        """;

    assertThat(parse(LEAST + text).admin().operators())
        .containsExactly(
            new Config.Operator(
                "sports",
                new Grant(
                    List.of("*-live", "sports-*"),
                    Optional.of(Bandwidth.parse("50M")),
                    new Priority(2))),
            new Config.Operator(
                "1200",
                new Grant(List.of("backup", "mirror-*"), Optional.empty(), Priority.DEFAULT)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          unix-group: s                             | : 'groups' is missing
          groups: a                                 | : 'unix-group' is missing
          unix-group: 'a,b', groups: a              | .unix-group: 'a,b' is not the name or number of one
          unix-group: s, groups: 'a?'               | .groups: 'a?' matches no group
          unix-group: s, groups: a, max-rate: 50    | .max-rate: the bandwidth '50' has no unit
          unix-group: s, groups: a, max-rate: ''    | .max-rate: the value is missing
          unix-group: s, groups: a, max-priority: 8 | .max-priority: '8' is not a priority from 0 to 7
          unix-group: s, groups: a, max_rate: 5M    | : unknown key 'max_rate'; did you mean 'max-rate'?
          """)
  void anOperatorsLimitIsNeverSkipped(String keys, String message) {
    assertThatThrownBy(() -> parse(LEAST + "name: a\nadmin: {operators: [{" + keys + "}]}"))
        .hasMessageStartingWith(FILE + ":5: admin.operators" + message);
  }

  @Test
  void steeringTakesOtherNumbers() {
    assertThat(
            parse(
                    LEAST
                        + "name: a\nsteering: {mark: 0x007A0000, rule-priority: 90, first-table: 5000}")
                .steering())
        .isEqualTo(new RoutingNumbers(0x7a, 90, 5000));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mark: 0xff000000",
        "mark: 0x000000",
        "mark: 0xc5",
        "rule-priority: 0",
        "rule-priority: 32766",
        "first-table: 254"
      })
  void steeringRefusesNumbersThatTheKernelKeeps(String setting) {
    assertThatThrownBy(() -> parse(LEAST + "name: a\nsteering: {" + setting + "}"))
        .hasMessageContaining("'" + setting.split(": ")[1] + "' is not a");
  }

  @Test
  void theManualsExamplesMeanWhatTheySay() throws IOException {
    List<Config> examples =
        Pattern.compile("```yaml\n(.*?)```", Pattern.DOTALL)
            .matcher(Files.readString(Path.of("../docs/configuration.md")))
            .results()
            .map(block -> parse(block.group(1)))
            .toList();
    assertThat(examples).extracting(Config::name).containsExactly("paris", "lyon");
    Config lyon = examples.get(1);
    assertThat(lyon.furtherAddresses()).containsExactly(Address.parse("2001:db8::2"));
    assertThat(lyon.interfaces())
        .endsWith(
            new Config.Interface(
                "eth2",
                Optional.of(Bandwidth.parse("200M")),
                OptionalInt.of(32),
                true,
                new LinkTraits(
                    Optional.of(Delay.ofMillis(280)),
                    Optional.empty(),
                    Set.of("satellite"),
                    Set.of("roof", "teleport-2"))));
    assertThat(lyon.tls().orElseThrow().key()).isEqualTo(Path.of("/etc/copse/lyon.key"));
    assertThat(lyon.routingSettings().source()).isEqualTo("bird");
    assertThat(lyon.metrics()).contains(new InetSocketAddress("2001:db8::2", 9460));
  }

  @ParameterizedTest
  @ValueSource(strings = {"no", "007", "1e3", "2024-01-01"})
  void yamlsGuessesAboutTypesDoNotChangeAName(String name) {
    assertThat(parse(LEAST + "name: " + name).name()).isEqualTo(name);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aByteOrderMarkAndWindowsLineEndsChangeNothing(String encoding) {
    String text = "name: a # é\n" + LEAST;
    byte[] saved = ("\ufeff" + text.replace("\n", "\r\n")).getBytes(Charset.forName(encoding));
    assertThat(ConfigReader.parse(FILE, saved)).isEqualTo(parse(text));
  }

  @Test
  void noBreakSpacesPastedFromAWebPageAreSpaces() {
    String text = LEAST + "name: a\nrouting:\n  source: frr";
    assertThat(parse(text.replace(' ', (char) 0xa0))).isEqualTo(parse(text));
  }

  @Test
  void aLegacyCodePageIsHarmlessInACommentAndRefusedInAValue() {
    Function<String, Config> latin =
        text -> ConfigReader.parse(FILE, (LEAST + text).getBytes(StandardCharsets.ISO_8859_1));
    assertThat(latin.apply("name: a # é\n").name()).isEqualTo("a");
    assertThatThrownBy(() -> latin.apply("name: a\nstate-directory: /é\n"))
        .hasMessageContaining(":5: state-directory: the value is not UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          interface: eth2                 | :4: unknown key 'interface'; did you mean 'interfaces'?
          state_directory: /x             | :4: unknown key 'state_directory'; did you mean 'state-directory'?
          colour: red                     | :4: unknown key 'colour'; expected one of name, address
          address: 10.0.0.2               | :4: 'address' is given twice
          name: New York                  | :4: name: a router's name is 1 to 63
          name: 10.0.0.9                  | :4: name: a router's name cannot be an IP address
          name:                           | :4: name: the value is missing
          name: [a, b]                    | :4: name: expected a single value
          routing: frr                    | :4: routing: expected 'key: value' pairs with the keys source, socket
          routing:~  source: brid         | :5: routing.source: unknown value 'brid'; did you mean 'bird'?
          routing: {socket: /s}           | :4: routing.socket: needs a 'source'
          peer: {port: 70000}             | :4: peer.port: '70000' is not a port
          metrics: {listen: 9460}         | :4: metrics.listen: '9460' is not ADDRESS:PORT
          metrics: {listen: 'a.test:1'}   | :4: metrics.listen: 'a.test' is not an IP address
          admin: {listen: '0.0.0.0:7461'} | :4: admin.listen: needs 'tls'
          tls: {ca: a}                    | :3: insecure: contradicts 'tls'
          name: a~ b: c                   | :5: not valid YAML
          name: !!java.io.File [x]        | :4: not valid YAML
          ---~name: b                     | :4: not valid YAML
          """)
  void aMistakeNamesItsLineAndKey(String extra, String message) {
    assertThatThrownBy(() -> parse(LEAST + extra.replace('~', '\n')))
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith(FILE + message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          10.0.0.1       | 10.0.0.1/24                  | :1: address: '10.0.0.1/24' is not a single address
          10.0.0.1       | 127.0.0.1                    | :1: address: other routers cannot reach 127.0.0.1
          10.0.0.1       | [10.0.0.1, 10.0.0.1/32]      | :1: address: 10.0.0.1/32 is listed twice
          [eth1]         | []                           | :2: interfaces: expected 1 to 256 entries
          [eth1]         | eth1, eth2                   | :2: interfaces: 'eth1, eth2' is not an interface name
          [eth1]         | [eth1, {name: eth1}]         | :2: interfaces: eth1 is listed twice
          [eth1]         | [{capacity: 1G}]             | :2: interfaces: 'name' is missing
          [eth1]         | [{name: e, capacity: 100}]   | :2: interfaces.capacity: the bandwidth '100' has no unit
          [eth1]         | [{name: e, capacity: 1kbit}] | :2: interfaces.capacity: 1 kbit/s is below
          true           | maybe                        | :3: insecure: 'maybe' is neither true nor false
          true           | false                        | : 'tls' is missing
          insecure: true | tls: {ca: a, key: k}         | :3: tls: 'certificate' is missing
          """)
  void aBadValueIsExplained(String good, String bad, String message) {
    assertThatThrownBy(() -> parse(LEAST.replace(good, bad)))
        .hasMessageStartingWith(FILE + message);
  }

  @Test
  void aFileThatIsMissingEmptyBinaryOrHugeIsNamed(@TempDir Path directory) throws IOException {
    Path file = directory.resolve("c.yaml");
    assertThatThrownBy(() -> ConfigReader.read(file)).hasMessage(file + ": no such file");
    Files.writeString(file, "# nothing\n");
    assertThatThrownBy(() -> ConfigReader.read(file)).hasMessageEndingWith("has no settings");
    Files.writeString(file, "name: a\n\0");
    assertThatThrownBy(() -> ConfigReader.read(file))
        .hasMessageContaining(":2: the character U+0000");
    Files.write(file, new byte[2 << 20]);
    assertThatThrownBy(() -> ConfigReader.read(file)).hasMessageEndingWith("limit of 1 MiB");
  }

  @Test
  void aReloadNamesTheKeysThatNeedARestart() {
    Config next = parse(LEAST.replace("eth1", "eth2") + "name: b\nlog-level: debug");
    assertThat(parse(LEAST + "name: a").keysNeedingRestart(next)).containsExactly("name");
  }
}
