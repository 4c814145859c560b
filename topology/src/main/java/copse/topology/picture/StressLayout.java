package copse.topology.picture;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * Lays out one connected part so that distances on the page follow hop counts, by stochastic
 * gradient descent on stress (Zheng, Pawar and Goodman). A large part keeps the distances to some
 * pivots only. A link comes out about 1 long.
 */
final class StressLayout {
  private static final int MAX_TERMS = 300_000;
  private static final int MIN_PIVOTS = 10;
  private static final int ROUNDS = 30;

  private final Random random = new Random(1);
  private final List<Term> terms = new ArrayList<>();
  private final double[] x;
  private final double[] y;

  /** A wanted distance between two nodes of the part. */
  private record Term(int a, int b, int hops) {}

  private StressLayout(List<Integer> part, SceneGraph mesh) {
    x = random.doubles(part.size()).toArray();
    y = random.doubles(part.size()).toArray();
    Map<Integer, Integer> local = new HashMap<>();
    part.forEach(node -> local.put(node, local.size()));
    List<Integer> pivots = new ArrayList<>(part);
    Collections.shuffle(pivots, random);
    int count = Math.min(part.size(), Math.max(MIN_PIVOTS, MAX_TERMS / part.size()));
    for (int i = 0; i < pivots.size(); i++) {
      int from = local.getOrDefault(pivots.get(i), 0);
      Map<Integer, Integer> wanted =
          i < count
              ? mesh.hops(List.of(pivots.get(i)))
              : mesh.neighbours(pivots.get(i)).stream().collect(Collectors.toMap(n -> n, n -> 1));
      wanted.forEach((to, hops) -> terms.add(new Term(from, local.getOrDefault(to, 0), hops)));
    }
    terms.removeIf(term -> term.hops == 0);
  }

  static Map<Integer, Point> place(List<Integer> part, SceneGraph mesh) {
    StressLayout layout = new StressLayout(part, mesh);
    layout.descend();
    double angle = layout.longAxis();
    Map<Integer, Point> points = new LinkedHashMap<>();
    for (int i = 0; i < part.size(); i++) {
      points.put(
          part.get(i),
          new Point(
              layout.x[i] * Math.cos(angle) + layout.y[i] * Math.sin(angle),
              layout.y[i] * Math.cos(angle) - layout.x[i] * Math.sin(angle)));
    }
    return points;
  }

  private void descend() {
    double first = Math.pow(terms.stream().mapToInt(Term::hops).max().orElse(1), 2);
    for (int round = 0; round < ROUNDS; round++) {
      double step = first * Math.pow(0.02 / first, round / (ROUNDS - 1.0));
      Collections.shuffle(terms, random);
      for (Term term : terms) {
        double dx = x[term.a] - x[term.b];
        double dy = y[term.a] - y[term.b];
        double length = Math.max(1e-9, Math.sqrt(dx * dx + dy * dy));
        double share = Math.min(1, step / term.hops / term.hops) * (1 - term.hops / length) / 2;
        x[term.a] -= share * dx;
        y[term.a] -= share * dy;
        x[term.b] += share * dx;
        y[term.b] += share * dy;
      }
    }
  }

  /** The direction in which the nodes spread most, which suits a wide page if laid flat. */
  private double longAxis() {
    double meanX = Arrays.stream(x).average().orElse(0);
    double meanY = Arrays.stream(y).average().orElse(0);
    double skew = 0;
    double excess = 0;
    for (int i = 0; i < x.length; i++) {
      skew += 2 * (x[i] - meanX) * (y[i] - meanY);
      excess += Math.pow(x[i] - meanX, 2) - Math.pow(y[i] - meanY, 2);
    }
    return Math.atan2(skew, excess) / 2;
  }
}
