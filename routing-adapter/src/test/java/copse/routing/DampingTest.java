package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import copse.routing.table.Vicinity;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** One far router, beyond two links that cost 100 each. */
class DampingTest {
  private static final Address FAR = Address.parse("10.0.0.9");
  private static final NextHop LEFT = new NextHop("eth1", Address.parse("10.1.0.2"));
  private static final NextHop RIGHT = new NextHop("eth2", Address.parse("10.2.0.2"));

  private final Damping damping = new Damping();
  private Routes held;

  @Test
  void aDriftIsHeldUntilItIsLarge() {
    read(0, LEFT, 300);

    assertThat(read(60, LEFT, 339)).isEqualTo(300);
    assertThat(read(61, LEFT, 341)).isEqualTo(341);
  }

  @Test
  void aSlightlyBetterPathIsTakenAtItsDistance() {
    read(0, LEFT, 310);

    assertThat(read(3, LEFT, 305)).isEqualTo(305);
    assertThat(read(60, RIGHT, 300)).isEqualTo(300);
  }

  private long read(int second, NextHop via, long metric) {
    Routes fresh =
        new Routes(
            Map.of(FAR, new HostRoute(new Distance(metric), List.of(via))),
            Vicinity.of(
                Map.of(LEFT, new Distance(100), RIGHT, new Distance(100)), Optional.empty()));
    held = damping.follow(held, fresh, Duration.ofSeconds(second).toNanos());
    return held.to(FAR).orElseThrow().distance().cost();
  }
}
