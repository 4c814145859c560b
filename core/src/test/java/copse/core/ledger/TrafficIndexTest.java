package copse.core.ledger;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Stretch;
import copse.core.value.Term;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TrafficIndexTest {
  private static final GroupId HOLDER = new GroupId("holder", NodeId.numbered(0), 0);
  private static final GroupId OTHER = new GroupId("other", NodeId.numbered(0), 0);

  private final TrafficIndex index = new TrafficIndex();

  @ParameterizedTest
  @CsvSource({
    "10.1.0.0/16, 10.2.0.0/16, true",
    "10.2.3.4/32, 10.1.9.0/24, true",
    "10.0.0.0/15, 10.2.0.0/15, true",
    "10.1.0.0/16, 10.3.0.0/16, false",
    "10.1.1.0/24, 10.1.2.0/24, false",
    "10.0.0.0/8, 192.0.2.0/24, false"
  })
  void groupsConflictOnlyIfBothEndsOfAFlowOverlap(String one, String other, boolean conflict) {
    index.put(HOLDER, Optional.of(claim(HOLDER, between("10.1.0.0/16", "10.2.0.0/16"))));

    assertThat(index.rivals(claim(OTHER, between(one, other))).contains(HOLDER))
        .isEqualTo(conflict);
    assertThat(index.rivals(claim(HOLDER, between(one, other)))).isEmpty();
  }

  @Test
  void aRemovedGroupClaimsNothing() {
    index.put(HOLDER, Optional.of(claim(HOLDER, between("10.1.0.0/16", "10.2.0.0/16"))));
    index.put(HOLDER, Optional.empty());

    assertThat(index.rivals(claim(OTHER, between("10.1.0.0/16", "10.2.0.0/16")))).isEmpty();
  }

  private static TrafficIndex.Claimant claim(GroupId group, GroupSpec spec) {
    return new TrafficIndex.Claimant(group, spec, Term.OPEN);
  }

  private static GroupSpec between(String one, String other) {
    return new GroupSpec(
        List.of(
            new Member(NodeId.numbered(0), List.of(Prefix.parse(one))),
            new Member(NodeId.numbered(1), List.of(Prefix.parse(other)))),
        Bandwidth.parse("1M"),
        Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
        false,
        Optional.empty());
  }
}
