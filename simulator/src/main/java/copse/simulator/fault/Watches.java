package copse.simulator.fault;

import copse.core.api.Reservation;
import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.probe.Script;
import copse.core.probe.Script.Kind;
import copse.core.probe.Script.Way;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/** One kernel's part in runs of probes: it sends them, forwards them and notes what it saw. */
public final class Watches {
  private static final int MTU = 1500;

  private final Cluster cluster;
  private final Machine machine;
  private final Map<Integer, Watched> runs = new HashMap<>();

  /** A run, and a passage for each of its probes. */
  private record Watched(ProbeStep.Watch step, List<Marks> marks) {}

  private static final class Marks {
    long arrived;
    long passed;
    boolean routedAlike;
  }

  /** The packets of one probe that go the same way together. */
  private record Flight(GroupId group, ProbeStep.Watch run, int index, Way way, boolean isBack) {
    Probe probe() {
      return run.probes().get(index);
    }

    NodeId from() {
      return isBack ? probe().to() : probe().from();
    }

    NodeId to() {
      return isBack ? probe().from() : probe().to();
    }

    Reservation.Flow flow() {
      return new Reservation.Flow(site(from()).prefixes().get(0), site(to()).prefixes().get(0));
    }

    Member site(NodeId router) {
      return run.members().stream()
          .filter(each -> each.node().equals(router))
          .findFirst()
          .orElseThrow();
    }
  }

  Watches(Cluster cluster, Machine machine) {
    this.cluster = cluster;
    this.machine = machine;
  }

  /** What a router answers whose routes fit every site, and whose interfaces are all Ethernet. */
  public static ProbeAnswer survey(ProbeStep.Survey survey, TransitFilter firewall) {
    Map<NodeId, Integer> mtus = new TreeMap<>();
    survey.neighbours().forEach(neighbour -> mtus.put(neighbour, MTU));
    survey.own().ifPresent(own -> mtus.put(own.node(), MTU));
    return new ProbeAnswer.Surveyed(
        survey.own().stream().map(own -> own.prefixes().get(0).network()).toList(),
        mtus,
        firewall == TransitFilter.OPEN
            ? ProbeAnswer.Filtering.NONE
            : ProbeAnswer.Filtering.BY_PACKET,
        Set.of());
  }

  void clear() {
    runs.clear();
  }

  ProbeAnswer take(GroupId group, ProbeStep step) {
    if (step instanceof ProbeStep.Survey survey) {
      return survey(survey, machine.firewall);
    } else if (step instanceof ProbeStep.Watch watch) {
      runs.put(
          watch.run(),
          new Watched(watch, watch.probes().stream().map(any -> new Marks()).toList()));
    } else if (step instanceof ProbeStep.Send send) {
      return ifWatched(send.run(), run -> send(group, run.step, send.volley()));
    } else if (step instanceof ProbeStep.Read read) {
      return ifWatched(read.run(), run -> read(group, run));
    } else if (step instanceof ProbeStep.End end) {
      runs.remove(end.run());
    }
    return ProbeAnswer.DONE;
  }

  private ProbeAnswer ifWatched(int run, Function<Watched, ProbeAnswer> then) {
    return Optional.ofNullable(runs.get(run))
        .map(then)
        .orElse(new ProbeAnswer.Unable("has stopped watching for them"));
  }

  private ProbeAnswer send(GroupId group, ProbeStep.Watch run, int volley) {
    for (Way way : Way.values()) {
      long packets =
          run.script()
              .bits(
                  each ->
                      each.way() == way
                          && each.kind().volley() == volley
                          && each.kind() != Kind.LARGER);
      for (int index = 0; packets != 0 && index < run.probes().size(); index++) {
        Flight flight = new Flight(group, run, index, way, volley == Kind.SYN_ACK.volley());
        if (flight.from().equals(machine.id()) && flight.probe().isMulticast()) {
          copy(flight, packets);
        } else if (flight.from().equals(machine.id())) {
          arrive(flight, machine.id(), packets, Packets.TTL);
        }
      }
    }
    return ProbeAnswer.DONE;
  }

  /** Only the two ends report multicast. */
  private void copy(Flight flight, long packets) {
    marks(flight).passed |= packets;
    if (Packets.multicast(cluster, flight.group, flight.site(flight.from()))
        .paths()
        .containsKey(flight.to())) {
      cluster.machine(flight.to()).watches.arrive(flight, machine.id(), packets, 0);
    }
  }

  private void arrive(Flight flight, NodeId previous, long packets, int ttl) {
    NodeId at = machine.id();
    Marks marks = marks(flight);
    marks.arrived |= at.equals(previous) ? 0 : packets;
    if (at.equals(flight.to())) {
      marks.passed |= packets;
    } else if (ttl > 0
        && (at.equals(previous) || machine.firewall != TransitFilter.DROPS_TRANSIT)) {
      steer(flight, previous)
          .or(() -> machine.routeTo(flight.to()))
          .ifPresent(
              hop -> {
                marks.passed |= packets;
                marks.routedAlike |=
                    flight.way == Way.ROUTED
                        && !flight.isBack
                        && planned(flight).equals(Optional.of(hop));
                cross(flight, hop, packets, ttl - 1);
              });
    }
  }

  private void cross(Flight flight, NodeId hop, long packets, int ttl) {
    Wire wire = cluster.wire(Link.between(machine.id(), hop));
    long passed =
        flight
            .run
            .script()
            .bits(each -> (each.bit() & packets) != 0 && wire.passes(cluster.random()));
    cluster
        .scheduler()
        .after(
            wire.delay,
            () -> cluster.machine(hop).watches.arrive(flight, machine.id(), passed, ttl));
  }

  private Optional<NodeId> steer(Flight flight, NodeId previous) {
    return switch (flight.way) {
      case INSTALLED -> Packets.steer(cluster, machine, flight.group, flight.flow(), previous);
      case PLANNED -> planned(flight);
      case ROUTED -> Optional.empty();
    };
  }

  private Optional<NodeId> planned(Flight flight) {
    return Optional.ofNullable(runs.get(flight.run.run()))
        .map(run -> run.step.nextHops().get(flight.to()))
        .filter(this::isNeighbour);
  }

  private boolean isNeighbour(NodeId router) {
    return cluster.wiresAt(machine.id()).stream()
        .anyMatch(wire -> wire.link.opposite(machine.id()).equals(router));
  }

  /** A router that is not watching for that probe notes them nowhere. */
  private Marks marks(Flight flight) {
    Watched run = runs.get(flight.run.run());
    return run == null || flight.index >= run.marks.size()
        ? new Marks()
        : run.marks.get(flight.index);
  }

  private ProbeAnswer read(GroupId group, Watched run) {
    List<Passage> passages = new ArrayList<>();
    Way way = run.step.script() == Script.VERIFICATION ? Way.INSTALLED : Way.PLANNED;
    for (Marks marks : run.marks) {
      Flight flight = new Flight(group, run.step, passages.size(), way, false);
      Optional<NodeId> next =
          steer(flight, machine.id()).filter(any -> !flight.probe().isMulticast());
      passages.add(
          new Passage(
              marks.arrived,
              marks.passed,
              0,
              next,
              MTU,
              marks.routedAlike,
              List.of(),
              Optional.empty()));
    }
    return new ProbeAnswer.Seen(passages);
  }
}
