package copse.routing;

import static copse.routing.RouterPair.route;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Address;
import copse.routing.table.Routes;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class LiveDaemonsTest {
  @Test
  void frrIsDetectedFollowedAndOutlived() throws Exception {
    try (RouterPair pair = new RouterPair();
        Namespace bystander = new Namespace();
        Watch watch = new Watch(pair.near, "auto", Optional.empty(), "10.0.0.1")) {
      watch.expect();
      pair.startZebra(pair.near);
      pair.startZebra(pair.far);
      Process ospfd = pair.startOspfd(pair.near);
      pair.startOspfd(pair.far);
      watch.expect(route(3));
      RoutingSettings auto = new RoutingSettings("auto", Optional.empty(), Address.v4(1));
      assertThat(bystander.call(() -> Survey.take(auto)).source()).isEqualTo("kernel");

      pair.setOspfdCost(5);
      watch.expect(route(5));

      watch.snapshots.clear();
      ospfd.destroy();
      ospfd.waitFor();
      watch.expectProblem("frr is not running");
      pair.startOspfd(pair.near);
      watch.expect(route(3));
      watch.expectNoProblem();
      assertThat(watch.snapshots).doesNotContain(Routes.NONE);
    }
  }

  @Test
  void birdIsFollowedAndOutlived() throws Exception {
    try (RouterPair pair = new RouterPair();
        Watch watch = new Watch(pair.near, "bird", Optional.of(pair.birdSocket()), "10.0.0.1")) {
      watch.expectProblem("start the routing daemon");
      Process bird = pair.startBird(pair.near, 3, "");
      pair.startBird(pair.far, 3, "");
      watch.expect(route(3));

      pair.setBirdCost(5, "");
      watch.expect(route(5));

      watch.snapshots.clear();
      bird.destroy();
      bird.waitFor();
      watch.expectProblem("cannot connect");
      pair.startBird(pair.near, 7, "");
      watch.expect(route(7));
      watch.expectNoProblem();
      assertThat(watch.snapshots).doesNotContain(Routes.NONE);
    }
  }
}
