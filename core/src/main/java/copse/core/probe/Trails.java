package copse.core.probe;

import copse.core.probe.ProbeResult.Fault;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.stream.IntStream;

/** Chooses the probes for a group, and follows each through what the routers saw. */
public final class Trails {
  /** Up to so many members probe each other. Those of a larger group probe round a ring. */
  private static final int ALL_PAIRS = 6;

  /** Each takes three probes of each family. */
  private static final int LARGEST_RING = Probe.MOST / 6;

  private final List<Probe> probes;
  private final Map<NodeId, ProbeAnswer> read;

  public Trails(List<Probe> probes, Map<NodeId, ProbeAnswer> read) {
    this.probes = probes;
    this.read = read;
  }

  /**
   * A ring through the members crosses every link of a tree both ways.
   *
   * @param watching every router's answer to {@code WATCH}
   */
  public static List<Probe> choose(
      SortedMap<NodeId, ProbeAnswer> watching, List<Prefix> multicast) {
    int mtu = watching.values().stream().mapToInt(ProbeAnswer::mtu).min().orElse(0);
    List<Probe> probes = new ArrayList<>();
    for (boolean v4 : List.of(true, false)) {
      List<Map.Entry<NodeId, Address>> sites = new ArrayList<>();
      watching.forEach(
          (router, answer) ->
              answer.addresses().stream()
                  .filter(address -> address.isV4() == v4 && sites.size() < LARGEST_RING)
                  .limit(1)
                  .forEach(address -> sites.add(Map.entry(router, address))));
      Optional<Address> range =
          multicast.stream().map(Prefix::network).filter(first -> first.isV4() == v4).findFirst();
      for (int from = 0; from < sites.size(); from++) {
        addFrom(from, sites, range, mtu, probes);
      }
    }
    return probes;
  }

  private static void addFrom(
      int index,
      List<Map.Entry<NodeId, Address>> sites,
      Optional<Address> range,
      int mtu,
      List<Probe> probes) {
    Map.Entry<NodeId, Address> from = sites.get(index);
    boolean few = sites.size() <= ALL_PAIRS;
    int multicastNumber = -1;
    for (int step = 1; step < sites.size(); step++) {
      Map.Entry<NodeId, Address> to = sites.get((index + step) % sites.size());
      if (few || step == 1 || step == sites.size() - 1) {
        probes.add(
            new Probe(
                probes.size(),
                from.getKey(),
                to.getKey(),
                from.getValue(),
                to.getValue(),
                step == 1 ? mtu : 0));
      }
      if (range.isPresent() && (few || step == 1)) {
        multicastNumber = step == 1 ? probes.size() : multicastNumber;
        probes.add(
            new Probe(
                multicastNumber, from.getKey(), to.getKey(), from.getValue(), range.get(), 0));
      }
    }
  }

  public List<ProbeResult> results() {
    return IntStream.range(0, probes.size()).mapToObj(this::follow).toList();
  }

  /** Whether waiting longer would show no more. */
  public boolean allArrived() {
    return IntStream.range(0, probes.size())
        .allMatch(
            index -> {
              Passage end = at(probes.get(index).to(), index);
              return end.passed() >= Probe.SMALL
                  && (end.largeArrived() || probes.get(index).largeBytes() == 0);
            });
  }

  private ProbeResult follow(int index) {
    Probe probe = probes.get(index);
    List<NodeId> way = new ArrayList<>(List.of(probe.from()));
    int mtu = Integer.MAX_VALUE;
    for (Passage hop = at(probe.from(), index);
        hop.next().filter(next -> !way.contains(next)).isPresent();
        hop = at(hop.next().get(), index)) {
      way.add(hop.next().get());
      mtu = Math.min(mtu, hop.mtu());
    }
    boolean followed = way.contains(probe.to());
    if (!followed) {
      way.add(probe.to());
    }
    Optional<Fault> fault =
        firstFault(index, way).or(() -> followed ? lostIfLarge(index, way) : Optional.empty());
    return new ProbeResult(
        probe,
        Math.min(Probe.SMALL, at(probe.to(), index).passed()),
        roundTrip(index),
        followed ? mtu : 0,
        fault);
  }

  private Optional<Fault> firstFault(int index, List<NodeId> way) {
    String packets = probes.get(index).describe();
    for (int hop = 0; hop < way.size(); hop++) {
      NodeId router = way.get(hop);
      Passage passage = at(router, index);
      if (hop > 0 && passage.arrived() == 0) {
        return fault(
            way.get(hop - 1),
            packets
                + " left here and did not reach "
                + router
                + "; check the links between them, and any filter on them");
      }
      if (passage.fault().isPresent()) {
        return fault(router, packets + " " + passage.fault().get());
      }
      if (passage.passed() == 0) {
        return fault(router, packets + " " + Passage.DROPPED);
      }
    }
    return Optional.empty();
  }

  private Optional<Fault> lostIfLarge(int index, List<NodeId> way) {
    Probe probe = probes.get(index);
    if (probe.largeBytes() == 0 || at(probe.to(), index).passed() < Probe.SMALL) {
      return Optional.empty();
    }
    return IntStream.range(1, way.size())
        .filter(hop -> !at(way.get(hop), index).largeArrived())
        .mapToObj(
            hop ->
                new Fault(
                    way.get(hop - 1),
                    "%s did not reach %s at %d bytes, though smaller ones did; lower the link's MTU to what it really carries"
                        .formatted(probe.describe(), way.get(hop), probe.largeBytes())))
        .findFirst();
  }

  /** The two clocks' difference cancels in the sum of both ways. */
  private Optional<Duration> roundTrip(int index) {
    Probe there = probes.get(index);
    return IntStream.range(0, probes.size())
        .filter(
            other -> {
              Probe back = probes.get(other);
              return back.from().equals(there.to())
                  && back.to().equals(there.from())
                  && back.source().isV4() == there.source().isV4()
                  && back.isMulticast() == there.isMulticast();
            })
        .boxed()
        .findFirst()
        .flatMap(
            back ->
                oneWay(index)
                    .flatMap(
                        out -> oneWay(back).map(in -> Duration.ofNanos(Math.max(0, out + in)))));
  }

  private Optional<Long> oneWay(int index) {
    List<Long> left = at(probes.get(index).from(), index).nanos();
    List<Long> came = at(probes.get(index).to(), index).nanos();
    return IntStream.range(0, Math.min(left.size(), came.size()))
        .filter(packet -> left.get(packet) != 0 && came.get(packet) != 0)
        .mapToObj(packet -> came.get(packet) - left.get(packet))
        .min(Long::compare);
  }

  private Passage at(NodeId router, int index) {
    List<Passage> passages = read.getOrDefault(router, ProbeAnswer.DONE).passages();
    return index < passages.size() ? passages.get(index) : Passage.UNSEEN;
  }

  private static Optional<Fault> fault(NodeId router, String problem) {
    return Optional.of(new Fault(router, problem));
  }
}
