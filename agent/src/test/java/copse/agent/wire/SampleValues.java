package copse.agent.wire;

import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.structure.Cargo;
import copse.core.structure.Sizing;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Deliver;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Match;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Values with every field in use. The golden state file holds some, so they must not change. */
public final class SampleValues {
  public static final NodeId A = NodeId.parse("10.0.0.1");
  public static final NodeId B = NodeId.parse("10.0.0.2");
  public static final NodeId C = NodeId.parse("2001:db8::3");
  public static final NodeId TRANSIT = NodeId.parse("10.0.0.9");

  private SampleValues() {}

  public static Plan plan(String name, long build) {
    GroupSpec spec =
        new GroupSpec(
                List.of(
                    Member.loopback(A),
                    new Member(
                        B, List.of(Prefix.parse("192.0.2.0/24"), Prefix.parse("2001:db8:2::/48"))),
                    Member.loopback(C)),
                Bandwidth.parse("400G"),
                new Goal(Algorithm.PAPER, new Stretch(1.25), Optional.of(new Stretch(2)), true),
                true,
                Optional.of(Duration.ofHours(2)))
            .withProtocol(1);
    Subgraph subgraph =
        new Subgraph(
            Map.of(
                Link.between(A, TRANSIT),
                new Distance(10),
                Link.between(B, TRANSIT),
                new Distance(5_000_000_000L)));
    Distance apart = subgraph.cost();
    Structure structure =
        new Structure(
            subgraph,
            A,
            new TreeMap<>(
                Map.of(
                    A,
                    new Standing(Distance.ZERO, apart, apart),
                    B,
                    new Standing(apart, new Distance(7), new Distance(8)))),
            false,
            true,
            41);
    return new Plan(
        new GroupVersion(
            new GroupId(name, B, 1_700_000_000_000L),
            new Epoch(1_700_000_000_001L, build, A),
            spec,
            false),
        structure,
        new TreeMap<>(Map.of(C, new Refusal.Unreachable(A, C, Optional.of(Prefix.parse("::/0"))))),
        Optional.empty());
  }

  /** The same structure, for members with rates of their own, a match and multicast. */
  public static Plan conference(String name) {
    Plan plain = plan(name, 1);
    GroupSpec old = plain.version().spec();
    Rates rates =
        new Rates.PerMember(
            new RateTable(Bandwidth.parse("2M"), new TreeMap<>(Map.of(B, Bandwidth.parse("5M")))),
            RateTable.of(RateTable.UNLIMITED));
    Selector selector =
        new Selector(
            List.of(Match.parse("udp:5004-5010"), Match.parse("dscp:ef")),
            List.of(Prefix.parse("239.1.1.0/24")),
            Deliver.ALWAYS);
    GroupSpec spec =
        new GroupSpec(
                old.members().subList(0, 2), rates, selector, old.goal(), false, Optional.empty())
            .withProtocol(1);
    return new Plan(
        new GroupVersion(plain.version().id(), plain.epoch(), spec, false),
        plain.structure(),
        new TreeMap<>(),
        Optional.of(Sizing.of(plain.structure(), rates, Cargo.BOTH)));
  }
}
