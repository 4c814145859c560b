package copse.core.probe;

import copse.core.probe.Script.Kind;
import copse.core.probe.Script.Packet;
import copse.core.probe.Script.Way;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal.PathFault;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Chooses the probes that try a structure, and holds what became of them against their twins that
 * took ordinary routes. A packet whose twin was lost too proves nothing.
 */
public final class Comparison {
  private final Script script;
  private final Ways ways;
  private final SortedMap<NodeId, ProbeAnswer.Surveyed> surveys;
  private final List<Probe> probes = new ArrayList<>();
  private final List<Test> tests = new ArrayList<>();

  /**
   * Copies of one packet along the structure, which must arrive if all of {@code baseline} have.
   */
  private record Test(Packet packet, long copies, long baseline) {}

  /**
   * Where packets were last seen: inside the router at this place on their path, or on the link
   * after it.
   */
  private record End(List<NodeId> path, int hop, boolean isInside) {
    NodeId router() {
      return path.get(hop);
    }

    PathFault fault(String problem) {
      List<NodeId> neighbours = new ArrayList<>();
      if (isInside && hop > 0) {
        neighbours.add(path.get(hop - 1));
      }
      if (hop + 1 < path.size()) {
        neighbours.add(path.get(hop + 1));
      }
      return new PathFault(router(), neighbours, problem);
    }
  }

  /** Sites whose traffic keeps to the routed path both ways need no probe. */
  public Comparison(Ways ways, SortedMap<NodeId, ProbeAnswer.Surveyed> surveys) {
    this.ways = ways;
    this.surveys = surveys;
    boolean filters =
        surveys.values().stream().anyMatch(each -> each.filtering() != ProbeAnswer.Filtering.NONE);
    script = filters ? Script.STATEFUL_PROOF : Script.PROOF;
    for (Pairs.Pair pair : Pairs.of(surveys)) {
      if (ways.members().containsAll(List.of(pair.from(), pair.to()))
          && (isDetour(pair.from(), pair.to()) || isDetour(pair.to(), pair.from()))) {
        List<NodeId> path = ways.path(pair.from(), pair.to());
        probes.add(
            pair.probe(
                probes.size(), Math.min(siteMtu(pair.from(), pair.to()), mtuAt(narrowest(path)))));
      }
    }
    for (Packet each : script.packets()) {
      long copies =
          script.bits(
              other ->
                  other.way() == Way.PLANNED
                      && other.kind() == each.kind()
                      && other.series() == each.series());
      if (each.bit() == Long.lowestOneBit(copies) && each.kind() != Kind.RESET) {
        tests.add(new Test(each, copies, script.bits(other -> isBaseline(other, each))));
      }
    }
  }

  public Script script() {
    return script;
  }

  public List<Probe> probes() {
    return probes;
  }

  /** Whether waiting longer would show no more, since no packet that matters is still on a link. */
  public boolean isSettled(Sightings seen) {
    for (Probe probe : probes) {
      long planned = delivered(probe, seen);
      for (Test test : tests) {
        long sent = seen.at(sender(probe, test.packet), probe.number()).passed();
        if ((sent & test.copies & ~planned) != 0
            && (!end(probe, test, test.copies & ~planned, seen).isInside
                || isUnderWay(probe, test.baseline, seen))) {
          return false;
        }
      }
      Passage last = seen.at(probe.to(), probe.number());
      boolean needsTwin = isNarrow(probe) || last.translated() != 0;
      if (needsTwin
          && isUnderWay(probe, small(Way.ROUTED), seen)
          && (last.arrived() & small(Way.ROUTED)) == 0) {
        return false;
      }
    }
    return true;
  }

  public Proof proof(Sightings seen) {
    Map<List<Object>, PathFault> faults = new LinkedHashMap<>();
    Set<Link> links = new TreeSet<>();
    Set<NodeId> routers = new TreeSet<>();
    Set<NodeId> sources = new TreeSet<>();
    long routed = small(Way.ROUTED);
    List<PathFault> found = new ArrayList<>();
    for (Probe probe : probes) {
      tests.stream()
          .flatMap(test -> loss(probe, test, seen).stream())
          .findFirst()
          .or(() -> translation(probe, seen))
          .or(() -> narrowing(probe, seen))
          .ifPresent(found::add);
      List<NodeId> path = ways.path(probe.from(), probe.to());
      for (int hop = 0; hop + 1 < path.size(); hop++) {
        Passage passage = seen.at(path.get(hop), probe.number());
        if (!passage.routedAlike()) {
          links.add(Link.between(path.get(hop), path.get(hop + 1)));
        }
        if (hop > 0 && (passage.arrived() & routed) == 0) {
          routers.add(path.get(hop));
        } else if (hop == 0
            && !passage.routedAlike()
            && survey(probe.from()).filtering() == ProbeAnswer.Filtering.BY_LINK) {
          sources.add(probe.from());
        }
      }
    }
    found.addAll(strayLosses(seen));
    found.forEach(
        fault ->
            faults.putIfAbsent(List.of(fault.router(), Set.copyOf(fault.neighbours())), fault));
    return new Proof(List.copyOf(faults.values()), true, links, routers, sources);
  }

  private Optional<PathFault> loss(Probe probe, Test test, Sightings seen) {
    long delivered = delivered(probe, seen);
    if ((delivered & test.copies) != 0 || (delivered & test.baseline) != test.baseline) {
      return Optional.empty();
    }
    End end = end(probe, test, test.copies, seen);
    Optional<PathFault> translated = translatedAt(probe, end.path.subList(0, end.hop), seen);
    if (translated.isPresent() && test.packet.kind() == Kind.SMALL) {
      return translated;
    }
    String sites = "from " + probe.source() + " to " + probe.destination();
    String what = "probes " + sites + ", which ordinary routing delivers, ";
    if (test.packet.kind().isOfConnection()) {
      boolean wasOpen = test.packet.series() == Way.INSTALLED.connection();
      return Optional.of(
          end.fault(
              "a stateful firewall drops TCP connections %s, since it %s; have it accept the sites' traffic in any state, or keep the group to UDP with --match"
                  .formatted(
                      sites,
                      wasOpen
                          ? "has not seen the start of those that are open"
                          : "would see only one direction")));
    }
    if (test.packet.kind() == Kind.LARGE) {
      return Optional.of(
          end.fault(
              what
                  + "are lost at %d bytes, though smaller ones pass; give both ends of the link the MTU that it really carries"
                      .formatted(probe.largeBytes())));
    }
    return Optional.of(
        end.fault(
            what
                + (end.isInside
                    ? seen.at(end.router(), probe.number()).fault().orElse(Passage.DROPPED)
                    : "are lost on the link; check it, and any filter on it")));
  }

  private Optional<PathFault> translation(Probe probe, Sightings seen) {
    long routed = small(Way.ROUTED);
    Passage last = seen.at(probe.to(), probe.number());
    return (last.passed() & routed) != 0 && (last.translated() & routed) == 0
        ? translatedAt(probe, ways.path(probe.from(), probe.to()), seen)
        : Optional.empty();
  }

  /** The first of the routers that gives the packets along the structure another source. */
  private Optional<PathFault> translatedAt(Probe probe, List<NodeId> routers, Sightings seen) {
    List<NodeId> path = ways.path(probe.from(), probe.to());
    return routers.stream()
        .filter(router -> (seen.at(router, probe.number()).translated() & small(Way.PLANNED)) != 0)
        .findFirst()
        .map(
            router ->
                new End(path, path.indexOf(router), true)
                    .fault(
                        probe.describe()
                            + " get another source, and do not arrive as they do with ordinary routing; exempt the members' sites from source NAT"));
  }

  /**
   * Not every sender learns a smaller MTU: a router's own IPv6 does not, nor one that ICMP does not
   * reach.
   */
  private Optional<PathFault> narrowing(Probe probe, Sightings seen) {
    if (!isNarrow(probe) || (delivered(probe, seen) & larger()) == 0) {
      return Optional.empty();
    }
    return Optional.of(
        narrowest(ways.path(probe.from(), probe.to()))
            .fault(
                "its MTU is %d, and ordinary routing delivers larger packets from %s to %s; raise it, or give the sites' interfaces the same"
                    .formatted(probe.largeBytes(), probe.source(), probe.destination())));
  }

  /** The links off the routed path that lose some packets, of kinds that they otherwise pass. */
  private List<PathFault> strayLosses(Sightings seen) {
    Map<Link, Integer> lost = new TreeMap<>();
    List<PathFault> faults = new ArrayList<>();
    for (Probe probe : probes) {
      long delivered = delivered(probe, seen);
      for (Test test : tests) {
        if (test.packet.kind() == Kind.SMALL && Long.bitCount(delivered & test.copies) == 1) {
          End end = end(probe, test, test.copies & ~delivered, seen);
          if (!end.isInside
              && !seen.at(end.router(), probe.number()).routedAlike()
              && lost.merge(Link.between(end.router(), end.path.get(end.hop + 1)), 1, Integer::sum)
                  == 2) {
            faults.add(
                end.fault(
                    "it loses some probes, and ordinary routing does not use it for them; check the circuit"));
          }
        }
      }
    }
    return faults;
  }

  /**
   * A connection counts once it reaches the last router, which cannot follow one that ends there.
   */
  private long delivered(Probe probe, Sightings seen) {
    long back = script.bits(each -> each.kind() == Kind.SYN_ACK);
    long forth = script.bits(each -> each.kind().isOfConnection() && !isRoutedSyn(each)) & ~back;
    Passage last = seen.at(probe.to(), probe.number());
    return (last.passed() & ~back)
        | (last.arrived() & forth)
        | (seen.at(probe.from(), probe.number()).arrived() & back);
  }

  private boolean isUnderWay(Probe probe, long packets, Sightings seen) {
    long sent = seen.at(probe.from(), probe.number()).passed();
    return (sent & packets & ~seen.at(probe.to(), probe.number()).arrived()) != 0;
  }

  private End end(Probe probe, Test test, long copies, Sightings seen) {
    NodeId sender = sender(probe, test.packet);
    List<NodeId> path = ways.path(sender, sender.equals(probe.from()) ? probe.to() : probe.from());
    int hop = 0;
    while (hop + 1 < path.size()
        && (seen.at(path.get(hop + 1), probe.number()).arrived() & copies) != 0) {
      hop++;
    }
    return new End(
        path,
        hop,
        hop + 1 == path.size() || (seen.at(path.get(hop), probe.number()).passed() & copies) == 0);
  }

  private static NodeId sender(Probe probe, Packet packet) {
    return packet.kind() == Kind.SYN_ACK ? probe.to() : probe.from();
  }

  private static boolean isBaseline(Packet other, Packet tried) {
    if (!tried.kind().isOfConnection()) {
      return other.way() == Way.ROUTED
          && other.kind() == tried.kind()
          && other.series() == tried.series();
    }
    Way twin = tried.series() == Way.INSTALLED.connection() ? Way.INSTALLED : Way.ROUTED;
    return isRoutedSyn(other)
        || (other.way() == twin && other.kind().isOfConnection() && other.kind() != Kind.RESET);
  }

  /** It must pass the last router too, or there are no such connections to harm. */
  private static boolean isRoutedSyn(Packet packet) {
    return packet.kind() == Kind.SYN && packet.way() == Way.ROUTED;
  }

  private long small(Way way) {
    return script.bits(each -> each.way() == way && each.kind() == Kind.SMALL);
  }

  private long larger() {
    return script.bits(each -> each.kind() == Kind.LARGER);
  }

  private boolean isNarrow(Probe probe) {
    return probe.largeBytes() < siteMtu(probe.from(), probe.to());
  }

  private boolean isDetour(NodeId from, NodeId to) {
    return ways.path(from, to).stream().anyMatch(router -> survey(router).detours().contains(to));
  }

  private End narrowest(List<NodeId> path) {
    return IntStream.range(0, path.size() - 1)
        .mapToObj(hop -> new End(path, hop, false))
        .min(Comparator.comparingInt(this::mtuAt))
        .orElseThrow();
  }

  private int mtuAt(End link) {
    return survey(link.router()).mtu(link.path.get(link.hop + 1));
  }

  private int siteMtu(NodeId one, NodeId other) {
    return Math.min(survey(one).mtu(one), survey(other).mtu(other));
  }

  private ProbeAnswer.Surveyed survey(NodeId router) {
    return Objects.requireNonNull(surveys.get(router));
  }
}
