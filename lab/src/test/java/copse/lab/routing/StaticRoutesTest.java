package copse.lab.routing;

import static org.assertj.core.api.Assertions.assertThat;

import copse.lab.layout.LabOptions;
import copse.lab.layout.Layout;
import copse.lab.layout.Layouts;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On the square a, b, c, d, whose sides cost 1. */
class StaticRoutesTest {
  private Layout layout;

  @BeforeEach
  void layOut(@TempDir Path directory) throws IOException {
    Path file = Files.writeString(directory.resolve("square.csv"), "from,to\na,b\nb,c\nc,d\nd,a\n");
    layout = Layouts.of("test", directory, TopologyFile.read(file), LabOptions.DEFAULT);
  }

  private List<String> rerouteA(Set<Integer> wholeBefore, Set<Integer> wholeAfter) {
    return RoutingSetup.of(layout)
        .reroute(
            layout.router("a"),
            new ShortestPaths(layout, cable -> wholeBefore.contains(cable.index())),
            new ShortestPaths(layout, cable -> wholeAfter.contains(cable.index())));
  }

  @Test
  void routesHaveTrueMetricsAndEveryEqualCostNextHop() {
    assertThat(rerouteA(Set.of(), Set.of(0, 1, 2, 3)))
        .hasSize(3)
        .contains(
            "route replace 10.128.0.3/32 proto static metric 2 src 10.128.0.1"
                + " nexthop via 10.0.0.2 dev eth1 nexthop via 10.0.0.14 dev eth2");
  }

  @Test
  void aCutAddsTheNewRouteBeforeItRemovesTheOld() {
    assertThat(rerouteA(Set.of(0, 1, 2, 3), Set.of(1, 2, 3)))
        .containsExactly(
            "route replace 10.128.0.2/32 proto static metric 3 src 10.128.0.1 nexthop via 10.0.0.14 dev eth2",
            "route replace 10.128.0.3/32 proto static metric 2 src 10.128.0.1 nexthop via 10.0.0.14 dev eth2",
            "route flush table all proto static exact 10.128.0.2/32 metric 1");
  }

  @Test
  void aRouterCutOffLosesItsRoute() {
    assertThat(rerouteA(Set.of(0, 1, 2, 3), Set.of(0, 3)))
        .containsExactly("route flush table all proto static exact 10.128.0.3/32 metric 2");
  }
}
