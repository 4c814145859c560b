package copse.cli.plan;

import copse.cli.output.Table;
import copse.cli.output.Text;
import copse.core.structure.Figures;
import copse.core.value.Goal;
import copse.simulator.compare.Planned;
import copse.simulator.compare.Planner;
import copse.topology.Router;
import copse.topology.Topology;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** An answer as tables for a person. */
final class Report {
  private static final int MEMBERS_NAMED = 12;
  private static final String NONE = "-";

  private Report() {}

  static void print(Answer answer, PrintWriter out) {
    Planned first = answer.structures().get(0);
    Topology topology = answer.planner().topology();
    Table summary =
        new Table()
            .row("Network", topology.name())
            .row("Members", members(answer.members()))
            .row("Median", answer.router(first.blueprint().median()).describe())
            .row("Weight", answer.planner().weight());
    Answer.goal(first.method())
        .flatMap(Goal::pairStretch)
        .ifPresent(limit -> summary.row("Pair stretch", limit));
    String delay = "at " + Planner.LINK_DELAY.toMillis() + " ms a link";
    if (answer.structures().size() > 1) {
      out.print(summary + "\n" + comparison(answer.structures()));
      out.println(
          "\nSTRETCH is the worst member's, to the median. SET-UP is the search's time "
              + delay
              + ".");
    } else {
      summary.row("Algorithm", first.method().label() + ", alpha " + alpha(first));
      summary.row("Search", messages(first) + " messages, " + setUp(first) + " " + delay);
      out.print(summary + "\n" + figures(first) + "\n" + links(answer, first));
    }
  }

  static String alpha(Planned planned) {
    return Answer.goal(planned.method()).map(goal -> goal.alpha().toString()).orElse(NONE);
  }

  static String messages(Planned planned) {
    return planned.effort().map(effort -> Long.toString(effort.messages())).orElse(NONE);
  }

  private static String setUp(Planned planned) {
    return planned.effort().map(effort -> Text.number(effort.setUpMillis()) + " ms").orElse(NONE);
  }

  private static String members(List<Router> members) {
    int more = members.size() - MEMBERS_NAMED;
    return members.stream()
        .limit(MEMBERS_NAMED)
        .map(Router::describe)
        .collect(Collectors.joining(", ", "", more > 0 ? " and " + more + " more" : ""));
  }

  private static Table comparison(List<Planned> structures) {
    Table table =
        new Table(
                "STRUCTURE",
                "ALPHA",
                "LINKS",
                "COST",
                "DIAMETER",
                "MEAN DISTANCE",
                "STRETCH",
                "MESSAGES",
                "SET-UP")
            .alignRight(1, 2, 3, 4, 5, 6, 7, 8);
    for (Planned planned : structures) {
      Figures figures = planned.figures();
      table.row(
          planned.method().label(),
          alpha(planned),
          planned.blueprint().structure().links().size(),
          figures.cost(),
          figures.diameter(),
          decimals(figures.meanDistance()),
          decimals(figures.stretch()),
          messages(planned),
          setUp(planned));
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

  private static Table figures(Planned planned) {
    Figures figures = planned.figures();
    Optional<Figures.Bounds> bounds = figures.bounds();
    String costLimit =
        bounds
            .filter(b -> b.costRatio().isPresent())
            .map(b -> Text.number(b.costRatio().orElseThrow()) + " x Steiner tree")
            .orElse(NONE);
    return new Table("", "STRUCTURE", "NETWORK", "PROVEN LIMIT")
        .alignRight(1, 2, 3)
        .row("Cost", figures.cost(), NONE, costLimit)
        .row(
            "Diameter",
            figures.diameter(),
            figures.networkDiameter(),
            bounds.map(b -> Text.number(b.diameter())).orElse(NONE))
        .row(
            "Mean distance",
            Text.number(figures.meanDistance()),
            Text.number(figures.networkMeanDistance()),
            bounds.map(b -> Text.number(b.meanDistance())).orElse(NONE))
        .row("Stretch to median", Text.number(figures.stretch()), 1, alpha(planned));
  }

  private static Table links(Answer answer, Planned planned) {
    Table table = new Table("FROM", "TO", "COST").alignRight(2);
    planned
        .blueprint()
        .structure()
        .links()
        .forEach(
            (l, cost) ->
                table.row(answer.router(l.a()).describe(), answer.router(l.b()).describe(), cost));
    return table;
  }

  private static String decimals(double value) {
    return String.format(Locale.ROOT, "%.2f", value);
  }
}
