package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RestartGraceTest {
  private static final long END = RestartGrace.LENGTH.toNanos();

  private final RestartGrace grace = new RestartGrace();

  private static Routes routes(long distance, int... hosts) {
    HostRoute route =
        new HostRoute(new Distance(distance), List.of(new NextHop("eth1", Address.v4(99))));
    return new Routes(
        IntStream.of(hosts).boxed().collect(Collectors.toMap(Address::v4, host -> route)));
  }

  @Test
  void oldRoutesStandUntilEachIsLearntAgain() {
    grace.start(routes(5, 1, 2), 0);

    assertThat(grace.complete(Routes.NONE, 1)).isEqualTo(routes(5, 1, 2));
    assertThat(Tables.brief(grace.complete(routes(7, 1), 2)))
        .containsExactly("0.0.0.1 7 eth1", "0.0.0.2 5 eth1");
    assertThat(grace.problem()).isPresent();
  }

  @Test
  void aRouteLostAfterItWasLearntAgainGoesAtOnce() {
    grace.start(routes(5, 1), 0);
    grace.complete(routes(5, 1), 1);

    assertThat(grace.complete(Routes.NONE, 2)).isEqualTo(Routes.NONE);
    assertThat(grace.problem()).isEmpty();
  }

  @Test
  void repeatedRestartsDoNotKeepARouteForEver() {
    grace.start(routes(5, 1), 0);
    grace.start(routes(5, 1), END - 1);

    assertThat(grace.hasRunOut(END - 1)).isFalse();
    assertThat(grace.complete(Routes.NONE, END)).isEqualTo(Routes.NONE);
    assertThat(grace.hasRunOut(END)).isFalse();
  }
}
