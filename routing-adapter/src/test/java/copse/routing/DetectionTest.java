package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.core.value.Address;
import copse.routing.bird.Bird;
import copse.routing.frr.Frr;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DetectionTest {
  @ParameterizedTest
  @CsvSource({
    "/var/run/frr/ospfd.vty, true, false",
    "/run/frr/blue/isisd.vty, true, false",
    "/run/frr/bgpd.vty, true, false",
    "/run/frr/ripd.vty, false, false",
    "/run/bird/bird.ctl, false, true",
    "/usr/local/var/run/bird.ctl, false, true",
    "/tmp/run/frr/ospfd.vty, false, false",
    "/run/frr/../ospfd.vty, false, false",
    "/run/user/1000/bird.ctl, false, false"
  })
  void onlySocketsInTheDaemonsOwnDirectoriesAreTrusted(Path socket, boolean frr, boolean bird) {
    assertThat(new Frr().find(List.of(socket)).isPresent()).isEqualTo(frr);
    assertThat(new Bird().find(List.of(socket)).isPresent()).isEqualTo(bird);
  }

  @Test
  void anUnknownSourceListsTheKnownOnes() {
    assertThatThrownBy(() -> new RoutingSettings("quagga", Optional.empty(), Address.v4(1)))
        .hasMessageContaining("auto, frr, bird, babeld, kernel");
  }
}
