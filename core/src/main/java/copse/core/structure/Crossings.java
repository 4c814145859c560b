package copse.core.structure;

import copse.core.value.Bandwidth;
import copse.core.value.Duplex;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Rates;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * Whose traffic crosses each direction of each link, and to whom. Unicast follows the shortest
 * paths toward its destination. Multicast follows those toward its source, backwards, which in a
 * structure with cycles need not be the same links.
 */
public final class Crossings {

  private final List<NodeId> members;
  private final Map<NodeId, Integer> ranks = new HashMap<>();
  private final Map<Direction, Traffic> traffic = new HashMap<>();

  private record Direction(NodeId from, NodeId to) {}

  /** Members by their ranks. */
  private record Traffic(BitSet senders, BitSet receivers) {}

  public Crossings(Set<NodeId> members) {
    this.members = List.copyOf(members);
    this.members.forEach(member -> ranks.put(member, ranks.size()));
  }

  /** Of a structure that has lost no link. */
  public static Crossings of(Structure structure, Cargo cargo) {
    Crossings crossings = new Crossings(structure.members());
    crossings.follow(structure.working(), cargo.hasUnicast(), cargo.hasMulticast());
    return crossings;
  }

  /** Adds unicast between members, which are given by their rank. */
  public void add(NodeId from, NodeId to, BitSet senders, int receiver) {
    on(from, to).senders().or(senders);
    on(from, to).receivers().set(receiver);
  }

  /** Adds what takes the shortest paths over these links. */
  public void follow(Subgraph carrying, boolean unicast, boolean multicast) {
    Paths paths = carrying.paths();
    members.forEach(member -> follow(member, paths.from(member), unicast, multicast));
  }

  /** Walks one member's tree from the leaves inward, gathering the members behind each link. */
  private void follow(
      NodeId root, Map<NodeId, Paths.Reach> tree, boolean unicast, boolean multicast) {
    int rank = members.indexOf(root);
    Map<NodeId, BitSet> behind = new HashMap<>();
    List<Map.Entry<NodeId, Paths.Reach>> outward = new ArrayList<>(tree.entrySet());
    for (int i = outward.size() - 1; i > 0; i--) {
      NodeId router = outward.get(i).getKey();
      NodeId parent = outward.get(i).getValue().last();
      BitSet others = behind.getOrDefault(router, new BitSet());
      Optional.ofNullable(ranks.get(router)).ifPresent(others::set);
      if (!others.isEmpty()) {
        if (unicast) {
          add(router, parent, others, rank);
        }
        if (multicast) {
          on(parent, router).senders().set(rank);
          on(parent, router).receivers().or(others);
        }
        behind.computeIfAbsent(parent, first -> new BitSet()).or(others);
      }
    }
  }

  /** For each of a router's neighbours, the members whose traffic goes from the router to it. */
  public Map<NodeId, Set<NodeId>> sendersFrom(NodeId router) {
    Map<NodeId, Set<NodeId>> senders = new TreeMap<>();
    traffic.forEach(
        (direction, crossing) -> {
          if (direction.from.equals(router)) {
            senders.put(
                direction.to,
                new TreeSet<>(crossing.senders.stream().mapToObj(members::get).toList()));
          }
        });
    return senders;
  }

  public SortedMap<Link, Duplex> rates(Set<Link> links, Rates.PerMember each) {
    List<Bandwidth> send = members.stream().map(each.send()::rate).toList();
    List<Bandwidth> receive = members.stream().map(each.receive()::rate).toList();
    Function<Traffic, Bandwidth> rule =
        crossing -> sum(send, crossing.senders()).min(sum(receive, crossing.receivers()));
    SortedMap<Link, Duplex> rates = new TreeMap<>();
    for (Link link : links) {
      rates.put(
          link, new Duplex(rule.apply(on(link.a(), link.b())), rule.apply(on(link.b(), link.a()))));
    }
    return rates;
  }

  private Traffic on(NodeId from, NodeId to) {
    return traffic.computeIfAbsent(
        new Direction(from, to), first -> new Traffic(new BitSet(), new BitSet()));
  }

  private static Bandwidth sum(List<Bandwidth> rates, BitSet members) {
    return new Bandwidth(members.stream().mapToLong(rank -> rates.get(rank).bitsPerSecond()).sum());
  }
}
