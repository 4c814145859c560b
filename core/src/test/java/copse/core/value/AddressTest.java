package copse.core.value;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AddressTest {
  @ParameterizedTest
  @CsvSource({
    "192.0.2.1,192.0.2.1",
    "2001:DB8:0:0:0:0:0:1,2001:db8::1",
    "::,::",
    "::1,::1",
    "fd00::,fd00::",
    "1:0:0:2:0:0:0:3,1:0:0:2::3",
    "1:0:2:3:4:5:6:7,1:0:2:3:4:5:6:7"
  })
  void printsTheShortForm(String text, String printed) {
    assertThat(Address.parse(text)).hasToString(printed);
  }

  @ParameterizedTest
  @ValueSource(strings = {"paris", "10.1", "10.0.0.256", "010.0.0.1", "1::2::3", ""})
  void readsOnlyLiterals(String text) {
    assertThat(Address.tryParse(text)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "10.0.0.0/8,10.1.0.0/16,true",
    "10.0.0.0/9,10.128.0.0/9,false",
    "0.0.0.0/0,192.0.2.1,true",
    "::/0,192.0.2.1,false",
    "2001:db8::/32,2001:db8:1::/65,true"
  })
  void prefixesOverlapWithinAFamily(String one, String other, boolean overlap) {
    assertThat(Prefix.parse(one).overlaps(Prefix.parse(other))).isEqualTo(overlap);
    assertThat(Prefix.parse(other).overlaps(Prefix.parse(one))).isEqualTo(overlap);
  }
}
