package copse.cli.plan;

import copse.cli.output.PairTable;
import copse.cli.output.Text;
import copse.core.structure.PairDelay;
import copse.core.structure.Sharing;
import copse.core.value.Delay;
import copse.core.value.NodeId;
import copse.simulator.compare.Planned;
import copse.topology.DelaySource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The parts of a report that tell of delays, and of what a twin's two trees share. */
final class DelayReport {

  private DelayReport() {}

  /** Absent unless the delay of every path is known. */
  static Optional<Delay> longest(Planned planned) {
    boolean twin = planned.structure().twin().isPresent();
    return planned.delays().stream()
            .allMatch(pair -> (twin ? pair.difference() : pair.delay()).isPresent())
        ? PairDelay.longest(planned.delays())
        : Optional.empty();
  }

  /** The most that any receiver must buffer. */
  static Optional<Delay> difference(Planned planned) {
    return longest(planned)
        .flatMap(
            known ->
                planned.delays().stream()
                    .flatMap(pair -> pair.difference().stream())
                    .max(Comparator.naturalOrder()));
  }

  static String source(DelaySource delays) {
    return "from the attribute "
        + delays.attribute()
        + (delays.kind() == DelaySource.Kind.LENGTH ? ", at 5 microseconds a kilometre" : "");
  }

  static PairTable pairs(Answer answer, Planned planned) {
    return new PairTable(
        planned.delays().stream()
            .map(
                pair ->
                    new PairTable.Row(
                        answer.router(pair.from()).describe(),
                        answer.router(pair.to()).describe(),
                        new PairTable.Times(pair.delay(), pair.twin()),
                        PairTable.Times.UNKNOWN))
            .toList(),
        planned.structure().twin().isPresent());
  }

  /** What the structure leaves open, in sentences. */
  static List<String> remarks(Answer answer, Planned planned) {
    List<String> remarks = new ArrayList<>();
    planned
        .standbyOverrun()
        .ifPresent(
            by ->
                remarks.add("After a failure, standby paths miss the budget by up to " + by + "."));
    List<Sharing> shared = Sharing.of(planned.structure());
    shared.forEach(each -> remarks.add(sharing(each, id -> answer.router(id).describe())));
    if (shared.isEmpty() && planned.structure().twin().isPresent()) {
      remarks.add(PairTable.NOTHING_SHARED);
    }
    pairs(answer, planned).buffer().ifPresent(remarks::add);
    return remarks.stream().map(Text::printable).toList();
  }

  private static String sharing(Sharing shared, Function<NodeId, String> name) {
    return PairTable.shared(
        name.apply(shared.receiver()),
        shared.links().stream().map(link -> link.describe(name)).toList(),
        shared.risks(),
        shared.routers().stream().map(name).toList());
  }
}
