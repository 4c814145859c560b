package copse.core.delivery;

import copse.core.group.Epoch;
import copse.core.group.Impairment;
import copse.core.probe.Proof;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Refusal.PathFault;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Looks at a standing structure again when packets are lost or the router changes, and decides.
 *
 * <ul>
 *   <li>A loss that the group brings about has it move. If it has not after a moment, its unicast
 *       takes ordinary routes.
 *   <li>A link that ordinary routing uses too has it move if it can, and otherwise stay.
 *   <li>A firewall that the packets would meet with no group is the operator's policy.
 *   <li>What keeps packets from their class and loses none is only reported.
 * </ul>
 */
public final class Rechecks {
  /** How many groups that lose packets are tried at once. */
  private static final int URGENT = 32;

  private final NodeContext context;
  private final Scheduler scheduler;
  private final Registry registry;
  private final Transitions transitions;
  private final Prover prover;
  private final Bulletins bulletins;
  private final HoldDowns holdDowns;
  private final Diagnoses diagnoses;
  private final PacedQueue proofs;
  private final PacedQueue urgentProofs;
  private final PacedQueue retrials;
  private final Map<GroupId, Case> cases = new TreeMap<>();

  /** Where packets were lost: on a link, or in the firewall, from a neighbour or from the site. */
  private enum Place {
    LINK,
    TRANSIT,
    SOURCE
  }

  /** What is known here of one epoch's structure. */
  private static final class Case {
    final Epoch epoch;
    Optional<String> hazard = Optional.empty();
    Optional<PathFault> fault = Optional.empty();
    Optional<Refusal> lateness = Optional.empty();
    Instant lastBlamed = Instant.EPOCH;
    Instant lastTried = Instant.EPOCH;
    boolean wasBusy;

    /** Whether ordinary routing would do better. */
    boolean isHarmed;

    /** Whether the group's time to move is up as well. */
    boolean bypass;

    /** Losses that the next proof is to judge, each with where it was. */
    final Map<PathFault, Place> unjudged = new LinkedHashMap<>();

    Case(Epoch epoch) {
      this.epoch = epoch;
    }
  }

  public Rechecks(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Prover prover,
      Bulletins bulletins,
      HoldDowns holdDowns) {
    this.context = context;
    this.scheduler = context.scheduler();
    this.registry = registry;
    this.transitions = transitions;
    this.prover = prover;
    this.bulletins = bulletins;
    this.holdDowns = holdDowns;
    diagnoses = new Diagnoses(context, this::diagnosed);
    proofs = new PacedQueue(scheduler, 1, Timeouts.BETWEEN_PROOFS, this::prove);
    urgentProofs = new PacedQueue(scheduler, URGENT, Duration.ZERO, this::prove);
    retrials = new PacedQueue(scheduler, 1, Timeouts.BETWEEN_PROOFS, this::retry);
  }

  public void review(Group group) {
    Epoch epoch = group.running().working().map(Part::epoch).orElse(null);
    Case known = cases.get(group.id());
    if (epoch == null) {
      cases.remove(group.id());
      diagnoses.forget(group.id());
    } else if (known == null || !known.epoch.equals(epoch)) {
      cases.put(group.id(), new Case(epoch));
      diagnoses.add(group.id());
    }
  }

  /** Has a structure tried that went into use unproven. */
  public void tryLater(GroupId group) {
    proofs.add(group);
  }

  /** Says how a link of this router's endangers the group's delay budget, or that none does. */
  public void late(GroupId group, Optional<Refusal> lateness) {
    Case own = cases.get(group);
    if (own != null && !lateness.equals(own.lateness)) {
      own.lateness = lateness;
      publish(group, own);
    }
  }

  public void busy(Set<GroupId> groups) {
    groups.forEach(id -> Optional.ofNullable(cases.get(id)).ifPresent(own -> own.wasBusy = true));
  }

  public void reconfigured(boolean firewall) {
    cases.keySet().forEach(diagnoses::add);
    if (firewall) {
      holdDowns.firewallChanged();
      cases.keySet().forEach(proofs::add);
    }
  }

  public void tick() {
    cases.forEach(
        (id, own) -> {
          if (own.wasBusy || own.hazard.isPresent()) {
            own.wasBusy = false;
            diagnoses.add(id);
          }
          if (own.fault.isPresent()) {
            age(id, own);
          }
        });
    holdDowns.expire();
    bulletins.tick();
  }

  /**
   * A harm usually ends with a repair. But the group may be unable to build any structure, even the
   * one that it has, so that is tried again where it stands once the repair has had its chance.
   */
  private void age(GroupId id, Case own) {
    Set<NodeId> neighbours =
        registry.get(id).running().working().<Set<NodeId>>map(Part::neighbours).orElse(Set.of());
    if (own.isHarmed && holdDowns.against(id, neighbours).isPresent()) {
      own.lastBlamed = context.now();
    } else if (scheduler.hasPassed(Timeouts.IMPAIRMENT, own.lastBlamed)) {
      if (own.isHarmed) {
        own.lastBlamed = context.now();
        retrials.add(id);
      } else {
        acquit(id, own);
      }
    }
  }

  private void retry(GroupId id, Runnable done) {
    Case own = cases.get(id);
    Part part = registry.get(id).running().working().orElse(null);
    if (own == null || part == null || !own.isHarmed) {
      done.run();
      return;
    }
    prover.prove(
        part.plan(),
        part.carrying(),
        List.of(),
        true,
        Duration.ZERO,
        proof -> {
          if (proof.isComplete() && proof.faults().isEmpty()) {
            acquit(id, own);
          }
          done.run();
        });
  }

  private void acquit(GroupId id, Case own) {
    own.fault = Optional.empty();
    own.isHarmed = false;
    own.bypass = false;
    publish(id, own);
  }

  void linkLoses(GroupId id, NodeId neighbour, Deficit deficit) {
    PathFault fault =
        new PathFault(
            context.self(),
            List.of(neighbour),
            "it lost %d of %d of the group's packets; check the circuit, and that it carries the interface's capacity"
                .formatted(deficit.lost(), deficit.offered()));
    Optional.ofNullable(cases.get(id))
        .ifPresent(
            own -> {
              holdDowns.add(id, fault, false);
              blame(id, own, own.fault.orElse(fault));
              judgeSoon(id, own, fault, Place.LINK);
            });
  }

  /** Of the packets from a neighbour, or else from the router's own site. */
  void firewallLoses(GroupId id, Optional<NodeId> from, Deficit deficit) {
    Set<NodeId> onward =
        new TreeSet<>(
            registry
                .get(id)
                .running()
                .working()
                .map(part -> part.nextHops().values())
                .orElse(List.of()));
    from.ifPresent(onward::remove);
    List<NodeId> way =
        Stream.concat(from.stream(), onward.stream().filter(only -> onward.size() == 1)).toList();
    PathFault fault =
        new PathFault(
            context.self(),
            way,
            "its firewall dropped %d of %d of the group's packets, on a way that ordinary routing does not take; have it accept the sites' traffic on all backbone interfaces"
                .formatted(deficit.lost(), deficit.offered()));
    Optional.ofNullable(cases.get(id))
        .ifPresent(
            own -> judgeSoon(id, own, fault, from.isPresent() ? Place.TRANSIT : Place.SOURCE));
  }

  /** A loss that was found to be no harm goes on, and is not judged again each second. */
  private void judgeSoon(GroupId id, Case own, PathFault loss, Place place) {
    if (!own.isHarmed && scheduler.hasPassed(Timeouts.REFRESH, own.lastTried)) {
      own.unjudged.put(loss, place);
      urgentProofs.add(id);
    }
  }

  private void prove(GroupId id, Runnable done) {
    Case own = cases.get(id);
    Part part = registry.get(id).steering().orElse(null);
    if (own == null || part == null || own.isHarmed) {
      done.run();
      return;
    }
    Map<PathFault, Place> losses = new LinkedHashMap<>(own.unjudged);
    own.unjudged.clear();
    own.lastTried = losses.isEmpty() ? own.lastTried : context.now();
    prover.prove(
        part.plan(),
        part.carrying(),
        List.of(),
        false,
        Duration.ZERO,
        proof -> {
          if (own.equals(cases.get(id)) && !own.isHarmed) {
            judge(id, own, proof, losses);
          }
          done.run();
        });
  }

  private void judge(GroupId id, Case own, Proof proof, Map<PathFault, Place> losses) {
    List<PathFault> harms = new ArrayList<>(proof.faults());
    losses.forEach(
        (loss, place) -> {
          if (isHarm(loss, place, proof)) {
            holdDowns.add(id, loss, place != Place.LINK);
            harms.add(loss);
          }
        });
    if (!harms.isEmpty()) {
      own.isHarmed = true;
      blame(id, own, harms.get(0));
      scheduler.after(
          Timeouts.GRACE,
          () -> {
            own.bypass = true;
            publish(id, own);
          });
    }
  }

  /**
   * Whether ordinary routing would avoid a loss. A link that loses the agents' messages too may
   * keep a proof from ending, and is not spared for that. A firewall that drops probes needs no
   * hold-down, since they keep the group away.
   */
  private boolean isHarm(PathFault loss, Place place, Proof proof) {
    return switch (place) {
      case LINK -> !proof.isComplete() || proof.detourLinks().containsAll(loss.links());
      case TRANSIT -> proof.faults().isEmpty() && proof.detourRouters().contains(context.self());
      case SOURCE -> proof.faults().isEmpty() && proof.detourSources().contains(context.self());
    };
  }

  private void blame(GroupId id, Case own, PathFault fault) {
    own.fault = Optional.of(fault);
    own.lastBlamed = context.now();
    transitions.strain(registry.get(id), fault);
    publish(id, own);
  }

  /** A router of standby links alone has none of the group's traffic to harm. */
  private void diagnosed(GroupId id, Optional<String> found) {
    Optional<String> hazard =
        found.filter(
            any ->
                registry
                    .get(id)
                    .working()
                    .filter(
                        part -> !part.upstreams().isEmpty() || !part.twin().upstreams().isEmpty())
                    .isPresent());
    Case own = cases.get(id);
    if (own == null) {
      diagnoses.forget(id);
    } else if (!hazard.equals(own.hazard)) {
      own.hazard = hazard;
      publish(id, own);
      hazard.ifPresent(any -> urgentProofs.add(id));
    }
  }

  private void publish(GroupId id, Case own) {
    if (own.equals(cases.get(id))
        && registry
            .get(id)
            .running()
            .working()
            .filter(part -> part.epoch().equals(own.epoch))
            .isPresent()) {
      Optional<Refusal> hazard =
          own.hazard.map(problem -> new PathFault(context.self(), List.of(), problem));
      bulletins.impair(
          registry.get(id),
          own.fault
              .<Refusal>map(fault -> fault)
              .or(() -> own.lateness)
              .or(() -> hazard)
              .map(cause -> new Impairment(cause, own.bypass)));
    }
  }
}
