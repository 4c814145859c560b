package copse.cli.output;

import static copse.cli.output.TextTable.NONE;

import copse.core.structure.Figures;
import java.util.Optional;
import java.util.OptionalDouble;

/** A structure's figures beside the network's own and the proven limits. */
public final class FiguresTable {
  private FiguresTable() {}

  public static TextTable of(Figures figures, String alpha) {
    Optional<Figures.Bounds> bounds = figures.bounds();
    String costLimit =
        bounds
            .map(Figures.Bounds::costRatio)
            .filter(OptionalDouble::isPresent)
            .map(ratio -> Text.number(ratio.orElseThrow()) + " x Steiner tree")
            .orElse(NONE);
    return new TextTable("", "STRUCTURE", "NETWORK", "PROVEN LIMIT")
        .alignRight(1, 2, 3)
        .row("Cost", figures.cost(), NONE, costLimit)
        .row(
            "Diameter",
            figures.diameter(),
            figures.networkDiameter(),
            bounds.map(limits -> Text.number(limits.diameter())).orElse(NONE))
        .row(
            "Mean distance",
            Text.number(figures.meanDistance()),
            Text.number(figures.networkMeanDistance()),
            bounds.map(limits -> Text.number(limits.meanDistance())).orElse(NONE))
        .row(
            "Stretch to median",
            Text.number(figures.stretch()),
            1,
            bounds.isPresent() ? alpha : NONE);
  }
}
