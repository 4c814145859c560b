package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.routing.source.BgpDaemon;
import copse.routing.source.Reading;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Router 1 of a square of four autonomous systems, with router 4 beyond both 2 and 3. BIRD has a
 * session for each family to each, and router 2 has died, so its routes are stale. FRR gives router
 * 3 a weight, and has a second session with router 2, for IPv6.
 */
class CapturedBgpTest extends ReplayedDaemon {
  private static final String BIRD_2 = "bird/bird-2.0.12-bgp.txt";
  private static final String BIRD_3 = "bird/bird-3.1.8-bgp.txt";
  private static final String FRR = "frr/frr-10.3-bgp.txt";
  private static final String SELF = "10.128.0.1";

  private List<String> routes() throws IOException {
    return Tables.brief(daemon.read(SELF).routes());
  }

  @ParameterizedTest
  @ValueSource(strings = {BIRD_2, BIRD_3})
  void eachFamilyHasItsOwnSessions(String transcript) throws IOException {
    replay(transcript);
    Reading four = daemon.read(SELF);
    Reading six = daemon.read("fd00::1");

    assertThat(Tables.full(four.routes())).contains("10.128.0.4 2 [10.1.2.2 on to3]");
    assertThat(Tables.full(six.routes())).contains("fd00::4 2 [fd00:2::2 on to3]");
    assertThat(four.routes().vicinity().adjacencies().keySet())
        .map(NextHop::toString)
        .containsExactlyInAnyOrder("10.1.1.2 on to2", "10.1.2.2 on to3");
    assertThat(List.of(four, six)).allMatch(reading -> reading.warning().isEmpty());
  }

  @Test
  void frrsSessionOfTheOtherFamilyIsNoPeer() throws IOException {
    replay(FRR);
    daemon.replace("\"fd00:1::2\":\\{", "\"to9\":{");

    assertThat(daemon.read(SELF).routes().vicinity().adjacencies().keySet())
        .map(NextHop::device)
        .containsExactlyInAnyOrder("to2", "to3");
  }

  @Test
  void aStaleRouteCountsWhereThereIsNoOther() throws IOException {
    replay(BIRD_2);

    assertThat(routes()).contains("10.128.0.2 1 to2");
  }

  /** Without a star, the best route of all is one that is not read, as from internal BGP. */
  @ParameterizedTest
  @CsvSource({
    "(100), to2 to3",
    "(100/?), to2 to3",
    "(100/18446744073709551614), to2 to3",
    "(100s), to3",
    "(100-), to3",
    "(100-s/20), to3",
    "(90), to3",
    "(110), to2"
  })
  void birdsMarksRankARoute(String summary, String nextHops) throws IOException {
    replay(BIRD_2);
    daemon.replace("\\] \\* ", "] ");
    daemon.replace("\\(100s\\)", summary);

    assertThat(routes()).contains("10.128.0.4 2 " + nextHops);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "\"weight\":50, | to3",
        "'' | to2 to3",
        "\"weight\":50,\"locPrf\":10, | to3",
        "\"locPrf\":10, | to2",
        "\"weight\":50,\"community\":{\"string\":\"llgr-stale\"}, | to2",
        "\"dampeningSuppressed\":true, | to2",
        "\"removed\":true, | to2"
      })
  void frrsAttributesRankAPath(String attributes, String nextHops) throws IOException {
    replay(FRR);
    daemon.replace("\"overall\"", "\"other\"");
    daemon.replace("\"weight\":50,", attributes);

    assertThat(routes()).contains("10.128.0.4 2 " + nextHops);
  }

  /** As where {@code bgp default local-preference} is 5, which a path does not show. */
  @Test
  void frrsOwnChoiceOutranksOurs() throws IOException {
    replay(FRR);
    daemon.replace("\"weight\":50", "\"locPrf\":10");

    assertThat(routes()).contains("10.128.0.4 2 to3");
  }

  @ParameterizedTest
  @ValueSource(strings = {"confed-external", "external (oad)"})
  void everyKindOfExternalPeerCounts(String type) throws IOException {
    replay(FRR);
    daemon.replace("\"type\":\"external\"", "\"type\":\"" + type + "\"");

    assertThat(routes()).contains("10.128.0.4 2 to3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1 1 2 | 3",
        "1.10 2 | 2",
        "1 {2 3 4} | 2",
        "1 {2,3,4} | 2",
        "(1 2) 3 | 3",
        "(1) ({2 3}) 4 | 3",
        "[1,2] 3 | 2"
      })
  void aSetOfAsNumbersIsOneHop(String path, int hops) {
    assertThat(BgpDaemon.hops(path)).hasSize(hops);
  }

  @Test
  void aGracefulShutdownIsSeenAtTheEndOfManyCommunities() throws IOException {
    replay(BIRD_2);
    daemon.replace("\tType: device univ\n", "$0 \tBGP.community: (1,1)\n \t\t(1,2) (65535,0)\n");

    assertThat(daemon.read(SELF).routes().vicinity().maintenance()).isPresent();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        BIRD_2 + "| unicast \\[direct1 | blackhole [static1 | true",
        BIRD_2 + "| (?s).*Type: device.*0000. | 9001 No valid tables | false",
        FRR + "| \"sourced\" | \"suppressed\":true,$0 | false"
      })
  void theLoopbackIsAdvertisedIfItIsSent(
      String transcript, String regex, String replacement, boolean advertised) throws IOException {
    replay(transcript);
    daemon.replace(regex, replacement);

    assertThat(daemon.read(SELF).advertised()).isEqualTo(advertised);
    assertThat(routes()).contains("10.128.0.4 2 to3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        BIRD_2 + "| \\(100s\\) | (100x) | no BGP preference",
        BIRD_3 + "| bgp_path | bgp_way | has no AS path",
        FRR + "| \"aspath\" | \"way\" | \"aspath\" is missing"
      })
  void anUnexpectedReplyIsAnErrorAndNeverAGuess(
      String transcript, String regex, String replacement, String message) throws IOException {
    replay(transcript);
    daemon.replace(regex, replacement);

    assertThatThrownBy(this::routes).isInstanceOf(IOException.class).hasMessageContaining(message);
  }
}
