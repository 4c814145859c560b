package copse.agent.tls;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Priority;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GrantTest {
  @ParameterizedTest
  @CsvSource({
    "sports-*, sports-1, true",
    "sports-*, sports-, true",
    "sports-*, esports-1, false",
    "sports-*, Sports-1, false",
    "news, news, true",
    "news, news2, false",
    "a.b, axb, false",
    "*, any, true",
    "*-tv-*, oslo-tv-2, true",
    "*-tv, oslo-tv-2, false",
    "ab*ba, aba, false",
    "a*b*b, ab, false",
    "a*b*b, abb, true"
  })
  void aStarIsAnyCharactersAndTheRestIsLiteral(String pattern, String name, boolean covered) {
    assertThat(new Grant(List.of(pattern), Optional.empty(), Priority.DEFAULT).covers(name))
        .isEqualTo(covered);
  }
}
