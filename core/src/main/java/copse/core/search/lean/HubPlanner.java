package copse.core.search.lean;

import copse.core.graph.Arcs;
import copse.core.graph.IndexedGraph;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Chooses trees for members whose reception is limited. A link near a member then carries no more
 * than that member's own rate, and the routing that reserves least is the tree of shortest paths
 * from one central router, the hub (Goyal, Olver and Shepherd, JACM 2013).
 */
final class HubPlanner {
  private static final int HUBS = 6;
  private static final int SHORTLIST = 3;

  /** So many members are enough to tell which routers are central. */
  private static final int MOST_SAMPLED = 64;

  private final Terrain terrain;
  private final long[] send;
  private final long[] receive;
  private final long allSend;
  private final long allReceive;

  HubPlanner(Terrain terrain, Rates.PerMember rates) {
    this.terrain = terrain;
    send = byRouter(rates.send());
    receive = byRouter(rates.receive());
    allSend = LongStream.of(send).sum();
    allReceive = LongStream.of(receive).sum();
  }

  private long[] byRouter(RateTable table) {
    long[] rates = new long[terrain.graph().size()];
    for (int member : terrain.members()) {
      rates[member] = table.rate(terrain.graph().router(member)).bitsPerSecond();
    }
    return rates;
  }

  /** Of the hubs' trees and some others that keep every limit, the few that reserve least. */
  List<Tree> shortlist(List<Tree> others) {
    return Stream.concat(
            hubs().stream().map(this::around).filter(Tree::keepsLimits), others.stream())
        .distinct()
        .sorted(Comparator.comparingDouble(this::reserved).thenComparing(Tree.BETTER_FIRST))
        .limit(SHORTLIST)
        .toList();
  }

  /** The routers nearest to the members, each member weighed by what it exchanges. */
  private List<Integer> hubs() {
    List<Integer> members = terrain.members();
    double[] sum = new double[send.length];
    for (int i = 0; i < members.size(); i += 1 + members.size() / MOST_SAMPLED) {
      int member = members.get(i);
      double weight = load(send[member], receive[member]);
      long[] distance = terrain.graph().distances(member);
      for (int router = 0; router < sum.length; router++) {
        sum[router] += weight * (double) distance[router];
      }
    }
    return IntStream.range(0, sum.length)
        .filter(router -> terrain.direct(router) < Arcs.FAR)
        .boxed()
        .sorted(Comparator.comparingDouble(router -> sum[router]))
        .limit(HUBS)
        .toList();
  }

  /** The hub's shortest paths, and a shortcut for each member that they take too far round. */
  private Tree around(int hub) {
    long[] depth = terrain.graph().arcs().unreached();
    depth[hub] = 0;
    List<IndexedGraph.Edge> edges = new ArrayList<>();
    terrain
        .graph()
        .arcs()
        .search(
            depth,
            List.of(hub),
            Arcs.FAR,
            (router, parent) -> {
              if (router != hub) {
                edges.add(new IndexedGraph.Edge(parent, router, depth[router] - depth[parent]));
              }
            });
    return MedianControlDfs.shorten(terrain, Tree.within(terrain, edges));
  }

  /** Rate times cost, over both directions of every link. */
  private double reserved(Tree tree) {
    long[] sendBelow = send.clone();
    long[] receiveBelow = receive.clone();
    double sum = 0;
    for (int i = tree.edges().size() - 1; i >= 0; i--) {
      IndexedGraph.Edge edge = tree.edges().get(i);
      sum += (double) edge.cost() * load(sendBelow[edge.to()], receiveBelow[edge.to()]);
      sendBelow[edge.from()] += sendBelow[edge.to()];
      receiveBelow[edge.from()] += receiveBelow[edge.to()];
    }
    return sum;
  }

  /** What a link reserves both ways, given the rates of the members on one side of it. */
  private double load(long sent, long received) {
    return (double) (Math.min(sent, allReceive - received) + Math.min(allSend - sent, received));
  }
}
