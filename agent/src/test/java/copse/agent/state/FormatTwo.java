package copse.agent.state;

import static copse.agent.wire.SampleValues.A;
import static copse.agent.wire.SampleValues.B;
import static copse.agent.wire.SampleValues.C;
import static copse.agent.wire.SampleValues.TRANSIT;

import com.google.protobuf.ByteString;
import copse.agent.wire.SampleValues;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.structure.Standby;
import copse.core.structure.Subgraph;
import copse.core.value.Distance;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Priority;
import copse.core.value.Protection;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** What the stored file of format 2 holds: all that format 1 could not. */
final class FormatTwo {
  private FormatTwo() {}

  static Restored contents() {
    Plan conference = SampleValues.conference("call");
    Plan urgent = protectedPlan();
    GroupVersion ended = SampleValues.plan("ended", 3).version().asDeleted("");
    return new Restored(
        List.of(
            new StoredGroup(
                conference.version().id(),
                Optional.of(conference.version()),
                Optional.of(conference),
                Condition.INTACT,
                Optional.empty(),
                Optional.empty(),
                Set.of(C),
                Optional.of(Instant.ofEpochMilli(5)),
                Set.of()),
            new StoredGroup(
                urgent.version().id(),
                Optional.of(urgent.version()),
                Optional.of(urgent),
                Condition.STRAINED,
                Optional.empty(),
                Optional.empty(),
                Set.of(),
                Optional.empty(),
                Set.of(Link.between(A, TRANSIT))),
            new StoredGroup(
                ended.id(),
                Optional.of(ended),
                Optional.empty(),
                Condition.INTACT,
                Optional.empty(),
                Optional.empty(),
                Set.of(B),
                Optional.empty(),
                Set.of())),
        Set.of(A, B),
        Map.of("names", ByteString.copyFromUtf8("paris")));
  }

  private static Plan protectedPlan() {
    Plan plain = SampleValues.plan("urgent", 2);
    GroupSpec old = plain.version().spec();
    GroupSpec spec =
        new GroupSpec(
                old.members(),
                old.bandwidth(),
                old.goal().with(Protection.ROUTERS),
                false,
                Optional.empty())
            .with(new Priority(1))
            .asApplied()
            .withProtocol(1);
    Standby standby =
        new Standby(
            new Subgraph(Map.of(Link.between(A, B), new Distance(30))),
            List.of(),
            List.of(TRANSIT),
            List.of());
    return new Plan(
        new GroupVersion(plain.version().id(), plain.epoch(), spec, false),
        plain.structure().with(plain.structure().working(), standby),
        new TreeMap<>(Map.of(C, new Refusal.Displaced(TRANSIT, "alarm"))),
        Optional.empty(),
        List.of(new GroupId("backup", B, 7)));
  }
}
