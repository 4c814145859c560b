package copse.core.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SelectorTest {
  @ParameterizedTest
  @CsvSource({
    "UDP:5004-5010, udp:5004-5010",
    "tcp:443-443, tcp:443",
    "17:53, udp:53",
    "47, gre",
    "89, 89",
    "dscp:46, dscp:ef",
    "DSCP:AF41, dscp:af41",
    "dscp:0x28, dscp:cs5",
    "dscp:07, dscp:7",
    "' udp : 1 - 2 ', udp:1-2"
  })
  void readsAMatchAndWritesItInOneWay(String given, String written) {
    assertThat(Match.parse(given)).hasToString(written).isEqualTo(Match.parse(written));
  }

  @ParameterizedTest
  @CsvSource({
    "5004, write a port as in udp:5004",
    "udp:0, 1 to 65535",
    "udp:5004-65536, not 65536",
    "udp:9-8, backwards",
    "udp:, not a port",
    "icmp:8, has no ports",
    "rtp, not a protocol",
    "dscp, not a DSCP",
    "dscp:64, 0 to 63",
    "udp:1:2, not a match",
    "'', not a match",
    "44, not a protocol number"
  })
  void namesWhatIsWrongWithAMatch(String given, String cause) {
    assertThatThrownBy(() -> Match.parse(given)).hasMessageContaining(cause);
  }

  @ParameterizedTest
  @CsvSource({
    "'', '', true",
    "'', udp, false",
    "udp, tcp, false",
    "udp, udp:1, true",
    "udp:1-5, udp:5-9, true",
    "udp:1-4, udp:5-9, false",
    "udp:1, tcp:1, false",
    "dscp:ef, udp:1, true",
    "dscp:ef, tcp, true",
    "dscp:ef, dscp:af41, false",
    "dscp:ef, dscp:46, true",
    "tcp:1 udp:2, udp:2, true",
    "multicast, '', false",
    "multicast udp, udp, false",
    "multicast, multicast, false"
  })
  void groupsClashWhenNeitherWouldWin(String one, String other, boolean clash) {
    assertThat(matching(one).clashesWith(matching(other))).isEqualTo(clash);
    assertThat(matching(other).clashesWith(matching(one))).isEqualTo(clash);
  }

  @ParameterizedTest
  @CsvSource({
    "224.0.0.5, link-local",
    "224.0.0.0/4, link-local",
    "ff02::1, link-local",
    "ff31::1, interface-local",
    "ff32::/15, link-local",
    "ff30::/12, reserved scope 0",
    "ff00::/8, reserved scope 0",
    "192.0.2.0/24, not multicast",
    "224.0.0.0/3, not multicast"
  })
  void refusesMulticastThatCannotBeRouted(String range, String cause) {
    assertThatThrownBy(() -> new Selector(List.of(), List.of(Prefix.parse(range))))
        .hasMessageContaining(cause);
  }

  @ParameterizedTest
  @CsvSource({
    "239.1.1.0/24, multicast",
    "ff3e::/16, multicast",
    "127.0.0.1, loopback",
    "::1, loopback",
    "169.254.1.0/24, link-local",
    "fe80::/64, link-local"
  })
  void refusesSitesThatCannotBeRouted(String prefix, String cause) {
    assertThatThrownBy(() -> AddressScopes.requireSite(Prefix.parse(prefix)))
        .hasMessageContaining(cause);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "224.0.1.129",
        "232.0.0.0/8",
        "239.192.0.0/14",
        "239.255.0.0/16",
        "ff04::/16",
        "ff15::1",
        "ff38::/13"
      })
  void takesTheScopesThatEndWhereAnOperatorSays(String range) {
    assertThat(new Selector(List.of(), List.of(Prefix.parse(range))).multicast()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "multicast udp, multicast tcp, multicast tcp udp",
    "multicast udp, tcp, tcp udp",
    "multicast, tcp, ''",
    "multicast, multicast udp, multicast",
    "none, udp, udp",
    "multicast, none, multicast"
  })
  void aChangeCarriesThePacketsOfBothEpochs(String one, String other, String both) {
    assertThat(matching(one).union(matching(other))).isEqualTo(matching(both));
  }

  @ParameterizedTest
  @CsvSource({
    "udp:1 udp:7, udp:2 udp:7, udp:7",
    "udp:1-5 tcp, udp:4-9 tcp:80, udp:4-5 tcp:80",
    "udp:1, udp:2, none",
    "dscp:ef, udp, none",
    "'', udp, none",
    "'', '', ''"
  })
  void aGroupThatGivesWayKeepsWhatItHasBeforeAndAfter(String before, String after, String kept) {
    assertThat(matching(before).sharedWith(matching(after))).isEqualTo(matching(kept));
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp:2", "multicast"})
  void aGroupThatGivesWayKeepsTheMulticastThatItHasBeforeAndAfter(String match) {
    List<Prefix> narrow = List.of(Prefix.parse("239.1.1.7"));
    Selector before =
        new Selector(matching("udp:1").matches(), List.of(Prefix.parse("239.1.1.0/24")));

    assertThat(before.sharedWith(new Selector(matching(match).matches(), narrow)))
        .isEqualTo(new Selector(matching("multicast udp:1").matches(), narrow));
    assertThatThrownBy(() -> matching("none " + match)).hasMessageContaining("carries nothing");
  }

  private static Selector matching(String words) {
    return new Selector(
        Stream.of(words.split(" ")).filter(word -> !word.isEmpty()).map(Match::parse).toList(),
        List.of());
  }
}
