package copse.core.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In the cases, a semicolon separates the values of a repeated option. */
class MatchListTest {
  private static List<Match> parse(String texts) {
    return MatchList.parse(List.of(texts.split(";", -1)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          tcp:22,80                 | [tcp:22, tcp:80]
          tcp:22, 443, 8000-8080,   | [tcp:22, tcp:443, tcp:8000-8080]
          tcp:80,81,udp:53,123      | [tcp:80, tcp:81, udp:53, udp:123]
          tcp:22;80;81              | [tcp:22, tcp:80, tcp:81]
          tcp:1723;47               | [tcp:1723, gre]
          udp:500,4500,esp,proto:51 | [udp:500, udp:4500, esp, 51]
          udp:53,17:54              | [udp:53, udp:54]
          89,99,tcp:179             | [89, 99, tcp:179]
          dscp:ef,AF41,26,0x28      | [dscp:ef, dscp:af41, dscp:af31, dscp:cs5]
          dscp:34,46,89,udp         | [dscp:af41, dscp:ef, 89, udp]
          """)
  void aNumberGoesOnWithTheListBeforeIt(String texts, String meant) {
    assertThat(parse(texts)).hasToString(meant);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          22           | write tcp:22 or udp:22, or proto:22
          udp,53       | write tcp:53 or udp:53, or proto:53
          tcp:1723,47  | write tcp:47, or proto:47
          dscp:ef,50   | write dscp:50, or proto:50
          tcp:22,70000 | a port is 1 to 65535
          tcp:22,,80   | '' is not a match
          ,            | '' is not a match
          """)
  void whatCouldMeanTwoThingsIsRefusedWithBothSpellings(String texts, String message) {
    assertThatThrownBy(() -> parse(texts)).hasMessageContaining(message);
  }

  @Test
  void everyProtocolKeepsItsStoredFormAndIsSpelledSoThatItReadsBack() {
    IntStream.rangeClosed(1, 255)
        .filter(number -> !List.of(43, 44, 60).contains(number))
        .forEach(
            number -> {
              Match protocol = new Match.Protocol(number);
              assertThat(Match.parse(Integer.toString(number))).isEqualTo(protocol);
              assertThat(parse("tcp:22;" + MatchList.spell(protocol))).endsWith(protocol);
            });
    assertThat(Match.parse("proto:80")).hasToString("80");
  }
}
