package copse.simulator.plan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Exact answers for a group on a small network, which share no code with the planner. */
final class Optimum {
  private record Edge(int a, int b, long cost) {}

  private final Sample sample;
  private final long[][] distance;

  /** The dearest first. A set of them is the bits of an int. */
  private final List<Edge> edges = new ArrayList<>();

  private long best;

  Optimum(Sample sample) {
    this.sample = sample;
    distance = sample.distances();
    for (int a = 0; a < distance.length; a++) {
      for (Graph.Arc arc : sample.graph().arcs(a)) {
        if (a < arc.to()) {
          edges.add(new Edge(a, arc.to(), arc.cost()));
        }
      }
    }
    edges.sort(Comparator.comparingLong(edge -> -edge.cost));
  }

  /** The cheapest tree whatever its distances, by Dreyfus and Wagner's recurrence. */
  long steiner() {
    List<Integer> members = sample.members();
    long[][] joining = new long[1 << members.size()][];
    for (int some = 1; some < joining.length; some++) {
      long[] atFork = new long[distance.length];
      Arrays.fill(atFork, Sample.FAR);
      if (Integer.bitCount(some) == 1) {
        atFork[members.get(Integer.numberOfTrailingZeros(some))] = 0;
      }
      for (int part = (some - 1) & some; part > 0; part = (part - 1) & some) {
        for (int fork = 0; fork < atFork.length; fork++) {
          atFork[fork] = Math.min(atFork[fork], joining[part][fork] + joining[some ^ part][fork]);
        }
      }
      joining[some] = atFork.clone();
      for (int at = 0; at < atFork.length; at++) {
        for (int fork = 0; fork < atFork.length; fork++) {
          joining[some][at] = Math.min(joining[some][at], atFork[fork] + distance[fork][at]);
        }
      }
    }
    return joining[joining.length - 1][members.get(0)];
  }

  /** The cheapest links that keep every member within α of the median. */
  long withinAlpha() {
    int median = sample.median();
    return cheapest(
        links -> {
          long[] inside = distancesFrom(median, links);
          return sample.members().stream()
              .allMatch(each -> inside[each] <= sample.alpha().factor() * distance[median][each]);
        });
  }

  /** The cheapest links that connect the members after any one fails. The network has no bridge. */
  long survivingACut() {
    return cheapest(
        links ->
            IntStream.range(0, edges.size())
                .filter(cut -> (links >> cut & 1) == 1)
                .allMatch(cut -> connects(links ^ 1 << cut)));
  }

  /** The least sum of the members' distances to one router, which bounds a hose's reservation. */
  long bestHub() {
    return Arrays.stream(distance)
        .mapToLong(hub -> sample.members().stream().mapToLong(member -> hub[member]).sum())
        .min()
        .orElseThrow();
  }

  /** By branch and bound, for a demand that more links never spoil. */
  private long cheapest(IntPredicate suffice) {
    best = Long.MAX_VALUE;
    decide(0, (1 << edges.size()) - 1, 0, suffice);
    return best;
  }

  private void decide(int edge, int links, long keptCost, IntPredicate suffice) {
    if (keptCost >= best) {
      return;
    }
    if (edge == edges.size()) {
      best = keptCost;
      return;
    }
    int without = links ^ 1 << edge;
    if (without != 0 && suffice.test(without)) {
      decide(edge + 1, without, keptCost, suffice);
    }
    decide(edge + 1, links, keptCost + edges.get(edge).cost, suffice);
  }

  private boolean connects(int links) {
    long[] inside = distancesFrom(sample.members().get(0), links);
    return sample.members().stream().allMatch(member -> inside[member] < Sample.FAR);
  }

  private long[] distancesFrom(int root, int links) {
    long[] found = new long[distance.length];
    Arrays.fill(found, Sample.FAR);
    found[root] = 0;
    for (boolean changed = true; changed; ) {
      changed = false;
      for (int rest = links; rest != 0; rest &= rest - 1) {
        Edge edge = edges.get(Integer.numberOfTrailingZeros(rest));
        long reached = Math.min(found[edge.a], found[edge.b]) + edge.cost;
        if (reached < Math.max(found[edge.a], found[edge.b])) {
          found[found[edge.a] < found[edge.b] ? edge.b : edge.a] = reached;
          changed = true;
        }
      }
    }
    return found;
  }
}
