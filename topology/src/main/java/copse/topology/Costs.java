package copse.topology;

import copse.topology.ListedLink.Direction;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A network's links with whole costs of at least 1, as a routing protocol has them.
 *
 * @param edges one for each pair of adjacent routers, in file order
 * @param scale the power of ten by which the file's values were multiplied
 * @param warnings where the costs are not simply the file's; show these to the user
 */
public record Costs(Weight weight, List<Edge> edges, long scale, List<String> warnings) {
  /** Rounding distorts a value that it changes by more than this share. */
  private static final double TOLERANCE = 0.05;

  /** Up to one link in so many may be distorted, with a warning, before all are scaled. */
  private static final int FEW = 20;

  private record Priced(ListedLink listed, BigDecimal value) {
    long cost(long scale) {
      return Math.max(
          1,
          value
              .multiply(BigDecimal.valueOf(scale))
              .setScale(0, RoundingMode.HALF_UP)
              .longValueExact());
    }

    boolean isDistorted(long scale, double tolerance) {
      double exact = value.doubleValue() * scale;
      return exact > 0 && Math.abs(cost(scale) - exact) > tolerance * exact;
    }
  }

  static Costs of(List<ListedLink> listedLinks, Weight weight) {
    List<Priced> links =
        listedLinks.stream().map(link -> new Priced(link, weight.value(link))).toList();
    long scale = scale(links);
    List<Edge> edges =
        links.stream()
            .collect(
                Collectors.groupingBy(
                    link -> List.of(link.listed.a().index(), link.listed.b().index()),
                    LinkedHashMap::new,
                    Collectors.toList()))
            .values()
            .stream()
            .map(parallel -> edge(parallel, scale))
            .toList();
    List<String> warnings = new ArrayList<>();
    if (scale > 1) {
      warnings.add("costs are whole numbers, so each " + weight + " was multiplied by " + scale);
    }
    note(
        warnings,
        "rounding changed the " + weight + " by more than 5%",
        links.stream()
            .filter(link -> link.isDistorted(scale, TOLERANCE))
            .map(Priced::listed)
            .toList());
    note(
        warnings,
        "a " + weight + " of 0 was raised to 1",
        links.stream().filter(link -> link.value.signum() == 0).map(Priced::listed).toList());
    note(
        warnings,
        "the directions differ in " + weight + " (the greater counts, as with agents)",
        edges.stream().filter(edge -> edge.forth() != edge.back()).map(Edge::listed).toList());
    return new Costs(weight, edges, scale, List.copyOf(warnings));
  }

  /** What a cost of 1 stands for: {@code km}, or {@code latency x 1000}. */
  public String unit() {
    return weight + (scale == 1 ? "" : " x " + scale);
  }

  /** 1 if rounding does little harm; otherwise the least that keeps every value within 1%. */
  private static long scale(List<Priced> links) {
    long scale = 1;
    if (links.stream().filter(link -> link.isDistorted(1, TOLERANCE)).count() * FEW
        > links.size()) {
      double greatest =
          links.stream().mapToDouble(link -> link.value.doubleValue()).max().orElseThrow();
      while (Math.max(greatest, 1) * scale * 10 <= Weight.MAX_COST && !isFaithful(links, scale)) {
        scale *= 10;
      }
    }
    return scale;
  }

  private static boolean isFaithful(List<Priced> links, long scale) {
    return links.stream().noneMatch(link -> link.isDistorted(scale, 0.01));
  }

  private static Edge edge(List<Priced> parallel, long scale) {
    Priced cheapest = Collections.min(parallel, Comparator.comparing(link -> link.cost(scale)));
    return new Edge(
        cheapest.listed,
        leastBut(Direction.BACK, parallel, scale).orElse(cheapest.cost(scale)),
        leastBut(Direction.FORTH, parallel, scale).orElse(cheapest.cost(scale)));
  }

  private static Optional<Long> leastBut(Direction opposite, List<Priced> parallel, long scale) {
    return parallel.stream()
        .filter(link -> link.listed.direction() != opposite)
        .map(link -> link.cost(scale))
        .min(Long::compare);
  }

  private static void note(List<String> warnings, String what, List<ListedLink> where) {
    if (!where.isEmpty()) {
      warnings.add(
          where.get(0).describe()
              + ": "
              + what
              + (where.size() == 1 ? " here" : " here and on " + (where.size() - 1) + " more"));
    }
  }
}
