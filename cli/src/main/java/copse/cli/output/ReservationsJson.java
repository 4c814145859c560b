package copse.cli.output;

import copse.core.value.Bandwidth;
import copse.core.value.Duplex;
import java.util.stream.Stream;

/** What the directions of links reserve, as JSON. One that reserves nothing is left out. */
public final class ReservationsJson {
  private ReservationsJson() {}

  /** For one link, given the rates as its end {@code a} sees them. */
  public static Stream<Json> of(String a, String b, Duplex rates) {
    return Stream.concat(direction(a, b, rates.out()), direction(b, a, rates.in()));
  }

  private static Stream<Json> direction(String from, String to, Bandwidth rate) {
    return rate.isZero()
        ? Stream.empty()
        : Stream.of(new Json().put("from", from).put("to", to).put("bps", rate.bitsPerSecond()));
  }
}
