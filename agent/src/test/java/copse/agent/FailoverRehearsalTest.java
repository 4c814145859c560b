package copse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.structure.Standby;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Protection;
import copse.core.value.Rates;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FailoverRehearsalTest {
  private static final NodeId A = NodeId.numbered(0);
  private static final NodeId B = NodeId.numbered(1);
  private static final NodeId STANDBY = NodeId.numbered(2);
  private static final Distance ONE = new Distance(1);

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void aMemberAndAStandbyRouterBothTurnTheirMulticast(int router) {
    assertThat(new FailoverRehearsal(NodeId.numbered(router), triangle()).run())
        .isGreaterThanOrEqualTo(16);
  }

  private static Plan triangle() {
    GroupSpec spec =
        new GroupSpec(
            List.of(Member.loopback(A), Member.loopback(B)),
            new Rates.PerLink(Bandwidth.parse("1mbit")),
            new Selector(List.of(), List.of(Prefix.parse("239.1.1.0/24"))),
            Goal.of(Algorithm.LEAN, Stretch.DEFAULT).with(Protection.LINKS),
            false,
            Optional.empty());
    Structure structure =
        new Structure(
            new Subgraph(Map.of(Link.between(A, B), ONE)),
            A,
            new TreeMap<>(
                Map.of(A, new Standing(Distance.ZERO, ONE, ONE), B, new Standing(ONE, ONE, ONE))),
            true,
            false,
            0,
            new Standby(
                new Subgraph(Map.of(Link.between(A, STANDBY), ONE, Link.between(B, STANDBY), ONE)),
                List.of(),
                List.of()));
    return new Plan(
        new GroupVersion(new GroupId("video", A, 1), new Epoch(1, 1, A), spec, false),
        structure,
        new TreeMap<>(),
        Optional.empty());
  }
}
