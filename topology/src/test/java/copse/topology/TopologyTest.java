package copse.topology;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TopologyTest {
  private final List<Router> routers =
      List.of(
          new Router(0, "1", "2", Optional.empty()),
          new Router(1, "2", "São Paulo", Optional.empty()),
          new Router(2, "n3", "Twin", Optional.empty()),
          new Router(3, "n4", "TWIN", Optional.empty()));

  private Topology with(Map<String, String> first, Map<String, String> second) {
    List<ListedLink> listedLinks =
        List.of(
            new ListedLink(routers.get(0), routers.get(1), 5, first),
            new ListedLink(routers.get(1), routers.get(3), 6, second));
    return new Topology("net", routers, listedLinks, List.of(), List.of());
  }

  @ParameterizedTest
  @CsvSource({"2, 1", "' SÃO PAULO ', 1", "sa\u0303o paulo, 1", "N3, 2"})
  void anIdMatchesBeforeALabelInAnyCase(String text, int index) {
    assertThat(with(Map.of(), Map.of()).find(text).index()).isEqualTo(index);
  }

  @Test
  void aDoubtfulNameListsTheCandidates() {
    Topology topology = with(Map.of(), Map.of());
    assertThatThrownBy(() -> topology.find("twin")).hasMessageContaining("Twin (n3), TWIN (n4)");
    assertThatThrownBy(() -> topology.find("paulo")).hasMessageContaining("mean São Paulo (2)?");
  }

  @Test
  void partsKeepFileOrder() {
    assertThat(with(Map.of(), Map.of()).parts())
        .containsExactly(
            List.of(routers.get(0), routers.get(1), routers.get(3)), List.of(routers.get(2)));
  }

  @Test
  void anUnknownWeightListsTheUsableOnes() {
    Topology topology = with(Map.of("km", "3", "note", "x"), Map.of("km", "4", "note", "y"));
    assertThat(topology.defaultWeight()).isEqualTo(Weight.HOPS);
    assertThat(topology.edges(new Weight("KM"))).map(Edge::cost).containsExactly(3L, 4L);
    assertThatThrownBy(() -> topology.edges(new Weight("miles")))
        .hasMessageEndingWith("[hops, km]");
  }

  @ParameterizedTest
  @CsvSource({
    "km, -1, a cost is from 0",
    "km, 1e13, a cost is from 0",
    "km, NaN, not a number",
    "x, 1, has no km"
  })
  void aBadCostNamesItsLink(String key, String value, String cause) {
    assertThatThrownBy(() -> with(Map.of("km", "1"), Map.of(key, value)).edges(new Weight("km")))
        .hasMessageStartingWith("line 6: link São Paulo - TWIN")
        .hasMessageContaining(cause);
  }

  @Test
  void onlyALinkOnACycleHasAWayRound() {
    List<ListedLink> links =
        Stream.of("01", "12", "02", "23", "23")
            .map(ends -> ends.chars().mapToObj(digit -> routers.get(digit - '0')).toList())
            .map(ends -> new ListedLink(ends.get(0), ends.get(1), 1, Map.of()))
            .toList();
    Topology triangleWithTail = new Topology("net", routers, links, List.of(), List.of());

    assertThat(triangleWithTail.hasWayRound(routers.get(1), routers.get(0))).isTrue();
    assertThat(triangleWithTail.hasWayRound(routers.get(3), routers.get(2))).isFalse();
  }
}
