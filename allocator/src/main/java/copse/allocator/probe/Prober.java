package copse.allocator.probe;

import copse.allocator.layout.InstalledGroup;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.api.Reservation;
import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.Match;
import copse.core.value.Prefix;
import copse.core.value.Selector;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.TransparentSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Takes this router's part in verifications. */
public final class Prober {
  /** A verification whose end is never announced is over after this. */
  private static final Duration LONGEST_RUN = Duration.ofSeconds(20);

  /** Below this, a large packet would keep the group's own waiting for over 50 ms. */
  private static final Bandwidth LEAST_FOR_LARGE = new Bandwidth(256_000);

  /** As traceroute uses. */
  private static final int USUAL_PORT = 33_434;

  private static final int UDP = 17;

  private final ProbeTable table;

  /** When each that is under way began. */
  private final Map<Integer, Long> runs = new HashMap<>();

  /** By run and number. */
  private final Map<Integer, Map<Integer, String>> unsent = new HashMap<>();

  private final Map<GroupId, Finding> findings = new HashMap<>();

  /**
   * What this router did wrong with a group's latest probes, and what it held for the group then.
   */
  private record Finding(Reservation reservation, Optional<String> fault) {}

  /** The headers that make a probe the group's. */
  private record Disguise(int port, int dscp) {}

  public Prober(Netlink netfilter) {
    table = new ProbeTable(netfilter);
  }

  public ProbeAnswer take(ProbeStep step, GroupAtRouter group) throws KernelException {
    Optional<Disguise> disguise = disguise(group.reservation().selector());
    if (disguise.isEmpty()) {
      return ProbeAnswer.unable("can only send UDP, which the group does not match");
    }
    if (step.phase() != ProbeStep.Phase.WATCH && !runs.containsKey(step.run())) {
      return ProbeAnswer.unable("has stopped watching for them");
    }
    return switch (step.phase()) {
      case WATCH -> watch(step.run(), group);
      case SEND -> send(step, group, disguise.get());
      case READ -> read(step, group);
      case END -> end(step.run());
    };
  }

  /** What this router did wrong with the group's latest probes, unless they are out of date. */
  public Optional<String> lastFault(InstalledGroup group) {
    return finding(group).flatMap(Finding::fault);
  }

  /** Whether the group can be probed, and has not been as it is now. */
  public boolean couldLearnMore(InstalledGroup group) {
    return finding(group).isEmpty() && disguise(group.reservation().selector()).isPresent();
  }

  public void forget(GroupId group) {
    findings.remove(group);
  }

  public void forgetAll() {
    findings.clear();
  }

  private Optional<Finding> finding(InstalledGroup group) {
    return Optional.ofNullable(findings.get(group.group()))
        .filter(last -> last.reservation.equals(group.reservation()));
  }

  /** Removes what an earlier agent left. */
  public void start() throws KernelException {
    table.delete();
  }

  public void endOverdue() throws KernelException {
    for (Map.Entry<Integer, Long> run : Map.copyOf(runs).entrySet()) {
      if (System.nanoTime() - run.getValue() > LONGEST_RUN.toNanos()) {
        end(run.getKey());
      }
    }
  }

  private ProbeAnswer watch(int run, GroupAtRouter group) throws KernelException {
    if (runs.isEmpty()) {
      table.create(group.backbone());
    }
    runs.put(run, System.nanoTime());
    List<Address> addresses = new ArrayList<>();
    for (Family family : Family.values()) {
      group.ownSite().stream()
          .filter(prefix -> Family.of(prefix.network()) == family)
          .min(Comparator.comparing(Prefix::isHost))
          .ifPresent(prefix -> addresses.add(group.routes().hostIn(prefix)));
    }
    boolean slow =
        Stream.concat(
                group.reservation().rates().values().stream(), group.reservation().send().stream())
            .anyMatch(rate -> !rate.equals(Bandwidth.ZERO) && LEAST_FOR_LARGE.exceeds(rate));
    int mtu =
        group.links().stream().mapToInt(NetDevice::mtu).reduce(Probe.GREATEST_BYTES, Math::min);
    return new ProbeAnswer(Optional.empty(), addresses, slow ? 0 : mtu, List.of());
  }

  private ProbeAnswer send(ProbeStep step, GroupAtRouter group, Disguise disguise) {
    Set<Integer> sent = new HashSet<>();
    for (Probe probe : step.probes()) {
      if (probe.from().equals(group.reservation().self())
          && isOf(group, probe)
          && sent.add(probe.number())) {
        try {
          send(step.run(), probe, group, disguise);
        } catch (KernelException failure) {
          unsent
              .computeIfAbsent(step.run(), none -> new HashMap<>())
              .put(probe.number(), String.valueOf(failure.getMessage()));
        }
      }
    }
    return ProbeAnswer.DONE;
  }

  private static void send(int run, Probe probe, GroupAtRouter group, Disguise disguise)
      throws KernelException {
    boolean v4 = probe.source().isV4();
    try (TransparentSocket socket = new TransparentSocket(v4)) {
      socket.setDscp(disguise.dscp);
      if (probe.isMulticast()) {
        socket.setMulticastInterface(
            group.links().stream().mapToInt(NetDevice::index).findFirst().orElse(0));
      }
      socket.connect(probe.source().bytes(), probe.destination().bytes(), disguise.port);
      for (int packet = 0;
          packet < Probe.SMALL + (probe.largeBytes() > 0 ? Probe.LARGE : 0);
          packet++) {
        byte[] payload =
            Bytes.concat(
                ProbeTable.MAGIC,
                new ProbeTable.PacketId((short) run, probe.number(), packet).bytes());
        int largePayloadBytes = Math.max(payload.length, probe.largeBytes() - (v4 ? 28 : 48));
        socket.send(packet < Probe.SMALL ? payload : Arrays.copyOf(payload, largePayloadBytes));
      }
    }
  }

  /** Whoever asks, a router sends only from its own site to the group's own addresses. */
  private static boolean isOf(GroupAtRouter group, Probe probe) {
    Stream<Prefix> sites =
        group.reservation().members().stream().flatMap(member -> member.prefixes().stream());
    return group.ownSite().stream().anyMatch(prefix -> prefix.contains(probe.source()))
        && Stream.concat(sites, group.reservation().selector().multicast().stream())
            .anyMatch(prefix -> prefix.contains(probe.destination()));
  }

  private ProbeAnswer read(ProbeStep step, GroupAtRouter group) throws KernelException {
    Passages seen =
        new Passages(
            group,
            (short) step.run(),
            table.arrivals(),
            table.exits(),
            unsent.getOrDefault(step.run(), Map.of()));
    List<Passage> passages = step.probes().stream().map(seen::of).toList();
    List<String> faults = new ArrayList<>();
    for (int i = 0; i < passages.size(); i++) {
      Probe probe = step.probes().get(i);
      Passage passage = passages.get(i);
      passage
          .fault()
          .or(
              () ->
                  Optional.of(Passage.DROPPED)
                      .filter(dropped -> passage.arrived() > 0 && passage.passed() == 0))
          .filter(fault -> probe.from().equals(group.reservation().self()) || passage.passed() == 0)
          .ifPresent(fault -> faults.add("when last tried, " + probe.describe() + " " + fault));
    }
    findings.put(
        group.installed().group(), new Finding(group.reservation(), faults.stream().findFirst()));
    return new ProbeAnswer(Optional.empty(), List.of(), 0, passages);
  }

  private ProbeAnswer end(int run) throws KernelException {
    runs.remove(run);
    unsent.remove(run);
    if (runs.isEmpty()) {
      table.delete();
    }
    return ProbeAnswer.DONE;
  }

  private static Optional<Disguise> disguise(Selector selector) {
    return selector.matches().isEmpty()
        ? Optional.of(new Disguise(USUAL_PORT, 0))
        : selector.matches().stream().flatMap(match -> disguise(match).stream()).findFirst();
  }

  private static Optional<Disguise> disguise(Match match) {
    if (match instanceof Match.Ports ports) {
      return Optional.of(new Disguise(ports.first(), 0))
          .filter(udp -> ports.protocol().number() == UDP);
    }
    if (match instanceof Match.Protocol protocol) {
      return Optional.of(new Disguise(USUAL_PORT, 0)).filter(udp -> protocol.number() == UDP);
    }
    if (match instanceof Match.Dscp dscp) {
      return Optional.of(new Disguise(USUAL_PORT, dscp.value()));
    }
    throw Invariant.unhandled(match);
  }
}
