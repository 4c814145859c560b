package copse.core.probe;

import copse.core.value.Address;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/** Chooses the sites between which probes go. */
public final class Pairs {
  /** The most members that are probed. Each takes three probes of each family. */
  public static final int MOST_MEMBERS = Probe.MOST / 6;

  /** Up to so many members probe each other. Those of a larger group probe round a ring. */
  private static final int ALL_PAIRS = 6;

  /**
   * Two sites, with an address in each.
   *
   * @param step how many places further round the ring the second is
   * @param isFew whether all other sites are paired with the first too
   */
  record Pair(
      NodeId from, NodeId to, Address source, Address destination, int step, boolean isFew) {
    Probe probe(int number, int largeBytes) {
      return new Probe(number, from, to, source, destination, largeBytes);
    }
  }

  private Pairs() {}

  /** A ring through the members crosses every link of a tree both ways. */
  static List<Pair> of(SortedMap<NodeId, ProbeAnswer.Surveyed> surveys) {
    List<Pair> pairs = new ArrayList<>();
    for (boolean v4 : List.of(true, false)) {
      List<Map.Entry<NodeId, Address>> sites = new ArrayList<>();
      surveys.forEach(
          (router, answer) ->
              answer.addresses().stream()
                  .filter(address -> address.isV4() == v4 && sites.size() < MOST_MEMBERS)
                  .limit(1)
                  .forEach(address -> sites.add(Map.entry(router, address))));
      boolean few = sites.size() <= ALL_PAIRS;
      for (int index = 0; index < sites.size(); index++) {
        for (int step = 1; step < sites.size(); step++) {
          Map.Entry<NodeId, Address> from = sites.get(index);
          Map.Entry<NodeId, Address> to = sites.get((index + step) % sites.size());
          if (few || step == 1 || step == sites.size() - 1) {
            pairs.add(
                new Pair(from.getKey(), to.getKey(), from.getValue(), to.getValue(), step, few));
          }
        }
      }
    }
    return pairs;
  }
}
