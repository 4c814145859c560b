package copse.cli.plan;

import static copse.cli.output.TextTable.NONE;

import copse.cli.output.FiguresTable;
import copse.cli.output.PairTable;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.search.canvass.Canvassing;
import copse.core.structure.Figures;
import copse.core.structure.Standby;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Duplex;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import copse.simulator.compare.Planned;
import copse.simulator.compare.Planner;
import copse.topology.Router;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** An answer as tables for a person. */
final class PlanReport {

  private static final String PACE = "at " + Planner.LINK_DELAY.toMillis() + " ms a link";

  private PlanReport() {}

  static void print(Answer answer, PrintWriter out) {
    out.print(answer.structures().size() > 1 ? several(answer) : one(answer));
  }

  private static TextTable summary(Answer answer) {
    Planned first = answer.structures().get(0);
    Goal goal = Answer.goal(first.method()).orElseThrow();
    TextTable summary =
        new TextTable()
            .row("Network", answer.planner().topology().name())
            .row("Members", Router.describeAll(answer.members()))
            .row("Median", answer.router(first.structure().median()).describe())
            .row("Weight", answer.planner().costs().unit());
    goal.pairStretch().ifPresent(limit -> summary.row("Pair stretch", limit));
    if (answer.planner().attributes().hasDelays()) {
      summary.row("Delays", DelayReport.source(answer.planner().attributes().delays()));
    }
    goal.maxDelay().ifPresent(budget -> summary.row("Max delay", budget));
    if (!goal.avoid().isEmpty()) {
      summary.row("Avoids", String.join(", ", answer.words(goal.avoid(), Router::describe)));
    }
    return summary;
  }

  private static String several(Answer answer) {
    StringBuilder text = new StringBuilder(summary(answer) + "\n" + comparison(answer));
    text.append(
        "\nSTRETCH is the worst member's, to the median. SET-UP is the search's time "
            + PACE
            + ".\n");
    Planned first = answer.structures().get(0);
    if (first.reserved().isPresent()) {
      text.append("RESERVED is Mbit/s times cost, over every direction of every link.\n");
    }
    if (!first.delays().isEmpty()) {
      text.append("DELAY is the longest from a sender to a receiver.\n");
    }
    if (first.structure().twin().isPresent()) {
      text.append(
          "LINKS and COST count both trees of a twin, and the distances are the first tree's.\n");
    }
    if (anyMisses(answer)) {
      text.append(
          "MISSES names the options that a baseline does not meet, since it only follows routing.\n");
    }
    for (Planned planned : answer.structures()) {
      DelayReport.remarks(answer, planned)
          .forEach(
              remark ->
                  text.append(
                      planned.method().label() + withAlpha(planned) + ": " + remark + "\n"));
    }
    return text.toString();
  }

  private static String one(Answer answer) {
    Planned planned = answer.structures().get(0);
    Structure structure = planned.structure();
    TextTable summary =
        summary(answer)
            .row("Algorithm", planned.method().label() + withAlpha(planned))
            .row("Search", messages(planned) + " messages, " + setUp(planned) + " " + PACE);
    planned
        .reserved()
        .ifPresent(
            sum ->
                summary.row(
                    "Reserved", Text.number(sum) + " Mbit/s times cost, over all directions"));
    boolean twin = structure.twin().isPresent();
    List<String> remarks = DelayReport.remarks(answer, planned);
    return summary
        + "\n"
        + FiguresTable.of(planned.figures(), alpha(planned))
        + (structure.symmetric()
            ? ""
            : "The proven bounds do not apply: link costs differ by direction.\n")
        + (twin ? "The cost is that of both trees, and the distances are the first tree's.\n" : "")
        + "\n"
        + links(answer, planned, "FROM", structure.working())
        + (twin ? "\n" + links(answer, planned, "TWIN FROM", Answer.twin(planned)) : "")
        + standby(answer, planned)
        + DelayReport.pairs(answer, planned).text()
        + (remarks.isEmpty() ? "" : "\n" + String.join("\n", remarks) + "\n");
  }

  static String alpha(Planned planned) {
    return planned.alpha().map(Stretch::toString).orElse(NONE);
  }

  private static String withAlpha(Planned planned) {
    return planned.alpha().map(alpha -> ", alpha " + alpha).orElse("");
  }

  private static boolean anyMisses(Answer answer) {
    return answer.structures().stream().anyMatch(planned -> !answer.misses(planned).isEmpty());
  }

  static String messages(Planned planned) {
    return planned.effort().map(effort -> Long.toString(effort.messages())).orElse(NONE);
  }

  private static String setUp(Planned planned) {
    return planned.effort().map(effort -> Text.number(effort.setUpMillis()) + " ms").orElse(NONE);
  }

  private static TextTable comparison(Answer answer) {
    List<Planned> structures = answer.structures();
    boolean timed = !structures.get(0).delays().isEmpty();
    TextTable table =
        new TextTable(
                "STRUCTURE",
                "ALPHA",
                "LINKS",
                "COST",
                "DIAMETER",
                "MEAN DISTANCE",
                "STRETCH",
                "MESSAGES",
                "SET-UP",
                structures.get(0).sizing().isPresent() ? "RESERVED" : "",
                timed ? "DELAY" : "",
                anyMisses(answer) ? "MISSES" : "")
            .alignRight(1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
    for (Planned planned : structures) {
      Figures figures = planned.figures();
      table.row(
          planned.method().label(),
          alpha(planned),
          planned.structure().working().links().size() + Answer.twin(planned).links().size(),
          figures.cost(),
          figures.diameter(),
          decimals(figures.meanDistance()),
          decimals(figures.stretch()),
          messages(planned),
          setUp(planned),
          planned.reserved().map(Text::number).orElse(""),
          timed ? PairTable.cell(DelayReport.longest(planned)) : "",
          String.join(", ", answer.misses(planned)));
    }
    Figures any = structures.get(0).figures();
    return table.row(
        "whole network",
        NONE,
        NONE,
        NONE,
        any.networkDiameter(),
        decimals(any.networkMeanDistance()),
        decimals(1),
        NONE,
        NONE);
  }

  private static String standby(Answer answer, Planned planned) {
    Standby standby = planned.structure().standby();
    Function<NodeId, String> name = id -> answer.router(id).describe();
    List<String> bare =
        Stream.of(
                standby.bareLinks().stream().map(link -> link.describe(name)),
                standby.bareRouters().stream().map(name),
                standby.bareRisks().stream().map(risk -> "the risk " + risk))
            .flatMap(Function.identity())
            .toList();
    return (standby.links().links().isEmpty()
            ? ""
            : "\n" + links(answer, planned, "STANDBY FROM", standby.links()))
        + (bare.isEmpty()
            ? ""
            : ("\nThere is no way round "
                    + String.join(", ", bare)
                    + " within the search's limits of ")
                + (Canvassing.MOST_ROUNDS
                    + " hops and "
                    + Canvassing.MOST_ROUTERS
                    + " routers.\n"));
  }

  private static TextTable links(Answer answer, Planned planned, String title, Subgraph some) {
    boolean timed = !planned.delays().isEmpty();
    boolean sized = planned.sizing().isPresent();
    TextTable table =
        new TextTable(
                title,
                "TO",
                "COST",
                sized ? "FORTH" : "",
                sized ? "BACK" : "",
                timed ? "DELAY" : "")
            .alignRight(2, 3, 4, 5);
    some.links()
        .forEach(
            (link, cost) -> {
              Optional<Duplex> rates =
                  planned.sizing().map(sizing -> sizing.between(link.a(), link.b()));
              table.row(
                  answer.router(link.a()).describe(),
                  answer.router(link.b()).describe(),
                  cost,
                  rates.map(both -> both.out().toString()).orElse(""),
                  rates.map(both -> both.in().toString()).orElse(""),
                  timed ? PairTable.cell(answer.planner().delay(link)) : "");
            });
    return table;
  }

  private static String decimals(double value) {
    return String.format(Locale.ROOT, "%.2f", value);
  }
}
