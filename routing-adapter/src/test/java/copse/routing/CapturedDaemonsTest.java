package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.core.value.Address;
import copse.routing.table.Routes;
import java.io.IOException;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Every transcript is from router 1 of a square whose links 1-2, 1-3, 2-4 and 3-4 cost 3, 4, 5 and
 * 4. Router 2 advertises loopbacks at unusual costs. Under OSPF, router 3 redistributes an address
 * and router 4's loopback is in another area. The IS-IS links are unnumbered, and there a kernel
 * route overrides the one to fd00::3.
 */
class CapturedDaemonsTest extends ReplayedDaemon {
  private static final String OSPF = "frr/frr-8.4.4-ospf.txt";
  private static final String ISIS = "frr/frr-8.4.4-isis.txt";
  private static final String BIRD = "bird/bird-2.0.12.txt";

  @ParameterizedTest
  @ValueSource(strings = {OSPF, ISIS, BIRD})
  void everySourceGivesTheSameDistances(String transcript) throws IOException {
    replay(transcript);

    assertThat(Tables.brief(daemon.read("10.128.0.1").routes()))
        .contains("10.128.0.2 3 to2", "10.128.0.3 4 to3", "10.128.0.4 8 to2 to3");
    assertThat(Tables.brief(daemon.read("fd00::1").routes()))
        .contains("fd00::2 3 to2", "fd00::4 8 to2 to3");
    assertThat(daemon.read("10.128.0.1").warning()).isEmpty();
  }

  @Test
  void aStubCostOfOspfV2IsRemoved() throws IOException {
    replay(OSPF);

    assertThat(Tables.full(daemon.read("10.128.0.1").routes()))
        .contains("10.128.1.2 3 [10.0.12.2 on to2]");
  }

  @ParameterizedTest
  @ValueSource(strings = {OSPF, BIRD})
  void ownAddressesGiveNoDistance(String transcript) throws IOException {
    replay(transcript);

    assertThat(daemon.read("10.128.0.1").routes().hosts().keySet())
        .map(Address::toString)
        .doesNotContain("10.128.0.1", "fd00::1");
  }

  @Test
  void aRedistributedAddressGivesTheDistanceToItsRouter() throws IOException {
    replay(BIRD);
    assertThat(Tables.brief(daemon.read("10.128.0.1").routes())).contains("10.128.1.3 4 to3");
  }

  @Test
  void aRouteThatLostToAnotherProtocolDoesNotCount() throws IOException {
    replay(ISIS);

    assertThat(daemon.read("fd00::1").routes().to(Address.parse("fd00::3"))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {OSPF, ISIS, BIRD})
  void anAddressThatTheIgpDoesNotAdvertiseIsReported(String transcript) throws IOException {
    replay(transcript);

    assertThat(daemon.read("10.128.0.99").warning().orElseThrow())
        .contains("does not advertise 10.128.0.99");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        OSPF + "| \"metric\": | \"cost\": | \"metric\" is missing",
        OSPF + "| tos0Metric | cost | \"tos0Metric\" is missing",
        ISIS + "| \"nexthops\" | \"hops\" | \"nexthops\" is missing",
        ISIS + "| \"metric\":6 | \"metric\":-6 | not a metric",
        ISIS + "| (?s)\"uptime\".* | '' | cannot read FRR's reply to 'show ip route isis json'",
        ISIS + "| (?m)^isis | rip | FRR runs no",
        BIRD + "| \\(150/8\\) | (150) | no OSPF metric",
        BIRD + "| OSPF | RIP | BIRD runs no",
        BIRD + "| Import | Other | igp4 has stopped",
        BIRD + "| 1016- | 8003-No such protocol | No such protocol"
      })
  void anUnexpectedReplyIsAnErrorAndNeverAGuess(
      String transcript, String regex, String replacement, String message) throws IOException {
    replay(transcript);
    daemon.replace(regex, replacement);

    assertThatThrownBy(() -> daemon.read("10.128.0.1"))
        .isInstanceOf(IOException.class)
        .hasMessageContaining(message);
  }

  /** The differences were read from BIRD 3's source. */
  @Test
  void bird3sLimitColumnsAndOtherTimeFormatsChangeNothing() throws IOException {
    replay(BIRD);
    Routes expected = daemon.read("10.128.0.1").routes();
    daemon.replace("(Import updates:(?: +\\d+){4})", "$1          0          0");
    daemon.replace("(\\d\\d:\\d\\d:\\d\\d)\\.\\d+", "2025-01-31 $1");

    assertThat(daemon.read("10.128.0.1").routes()).isEqualTo(expected);
  }

  /** The differences were read from FRR 10's source. */
  @Test
  void frr10sCompactJsonAndExtraKeysChangeNothing() throws IOException {
    replay(OSPF);
    Routes expected = daemon.read("10.128.0.1").routes();
    daemon.replace("\n +", "");
    daemon.replace(
        "\"nexthops\":", "\"backupNexthops\":[{\"ip\":\"10.9.9.9\",\"active\":true}],$0");

    assertThat(daemon.read("10.128.0.1").routes()).isEqualTo(expected);
  }

  @Test
  void aNextHopsWeightAndARecursiveNextHopChangeNothing() throws IOException {
    replay(OSPF);
    Routes expected = daemon.read("10.128.0.1").routes();
    daemon.replace("\"weight\":1", "\"weight\":255");
    daemon.replace(
        "\"nexthops\":\\[", "$0{\"ip\":\"10.9.9.9\",\"active\":true,\"recursive\":true},");

    assertThat(daemon.read("10.128.0.1").routes()).isEqualTo(expected);
  }

  @Test
  void aMissingSocketIsNamedWithItsFix() {
    RoutingSettings settings = new RoutingSettings("frr", Optional.of(directory), Address.v4(1));

    assertThatThrownBy(() -> Survey.take(settings))
        .hasMessageContainingAll(directory.resolve("zebra.vty").toString(), "routing.socket");
  }
}
