package copse.agent.admin;

import copse.agent.wire.ValueCodec;
import copse.core.api.Reply;
import copse.core.failover.Failover;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.structure.Figures;
import copse.core.structure.PairDelay;
import copse.core.structure.Sharing;
import copse.core.structure.Standby;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.BookingRefusal;
import copse.core.value.Delay;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Origin;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Protection;
import copse.core.value.RateTable;
import copse.core.value.Refusal;
import copse.core.value.Slot;
import copse.core.value.Stretch;
import copse.core.value.Usage;
import copse.proto.admin.v1.Allowance;
import copse.proto.admin.v1.Deliver;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupRole;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.PathDelay;
import copse.proto.admin.v1.ProvenLimits;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.SearchAlgorithm;
import copse.proto.admin.v1.SharedFate;
import copse.proto.admin.v1.StructureLink;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Puts groups and refusals into the API's messages. */
final class GroupMessages {
  /** The pairs grow as the square of the members, so a larger group needs a reason to time them. */
  private static final int MOST_TIMED_UNASKED = 32;

  private final Function<NodeId, String> names;
  private final NodeMessages nodes;

  GroupMessages(Function<NodeId, String> names) {
    this.names = names;
    this.nodes = new NodeMessages(names);
  }

  /** The whole group, with its delays. Those take a search for each sender and each outage. */
  Group group(GroupView view) {
    Group.Builder group = withoutDelays(view).toBuilder();
    view.plan()
        .filter(plan -> plan.version().spec().isConstrained())
        .ifPresent(
            plan -> {
              GroupStructure.Builder structure = group.getStructureBuilder();
              structure.addAllDelays(
                  delays(PairDelay.promised(plan.structure(), plan.version().spec().rates())));
              Failover.overrun(plan.structure(), plan.version().spec())
                  .map(Delay::millis)
                  .ifPresent(structure::setStandbyOverrunMs);
            });
    return group.build();
  }

  /** The pairs' delays by what the routers have measured, if the group has a budget or a twin. */
  List<PathDelay> measuredDelays(Plan plan, Reply.Measured measured) {
    GroupSpec spec = plan.version().spec();
    if (!spec.isConstrained() && spec.members().size() > MOST_TIMED_UNASKED) {
      return List.of();
    }
    Map<Link, Delay> links = new HashMap<>();
    measured
        .usage()
        .forEach(
            (router, usage) ->
                usage
                    .map(Usage::delays)
                    .orElse(Map.of())
                    .forEach(
                        (neighbour, delay) ->
                            links.merge(Link.between(router, neighbour), delay, Delay::max)));
    return delays(PairDelay.over(plan.structure(), spec.rates(), links));
  }

  private List<PathDelay> delays(List<PairDelay> pairs) {
    return pairs.stream()
        .map(
            pair -> {
              PathDelay.Builder message =
                  PathDelay.newBuilder()
                      .setFrom(nodes.router(pair.from()))
                      .setTo(nodes.router(pair.to()));
              pair.delay().map(Delay::millis).ifPresent(message::setDelayMs);
              pair.twin().map(Delay::millis).ifPresent(message::setTwinDelayMs);
              return message.build();
            })
        .toList();
  }

  /** This measures the group's structure, which takes a search for each member. */
  Group withoutDelays(GroupView view) {
    GroupVersion version = view.version();
    GroupSpec spec = version.spec();
    Group.Builder group =
        Group.newBuilder()
            .setName(version.id().name())
            .setState(state(view.state()))
            .setRole(role(view.role()))
            .addAllMembers(spec.members().stream().map(member -> member(member, view)).toList())
            .setBandwidthBps(spec.bandwidth().bitsPerSecond())
            .setAlpha(spec.goal().alpha().factor())
            .setAlphaGiven(spec.goal().givenAlpha().isPresent())
            .setAlgorithm(algorithm(spec.goal().algorithm()))
            .setAllowDetour(spec.goal().allowDetour())
            .setPolice(spec.police())
            .setDeliver(
                switch (spec.selector().deliver()) {
                  case LISTENERS -> Deliver.DELIVER_LISTENERS;
                  case ALWAYS -> Deliver.DELIVER_ALWAYS;
                })
            .setBypassed(view.bypassed())
            .setExclusive(spec.exclusive())
            .setApplied(spec.applied())
            .setAtRisk(view.isAtRisk())
            .setOwner(spec.origin().owner())
            .setChangedBy(spec.origin().changedBy())
            .setFile(spec.origin().file())
            .setProtect(spec.goal().protection() != Protection.NONE)
            .setProtectRouters(spec.goal().protection() == Protection.ROUTERS)
            .setCreator(nodes.router(version.id().creator()))
            .setCreateTime(
                NodeMessages.timestamp(Instant.ofEpochMilli(version.id().createdMillis())))
            .setEpoch(epoch(version.epoch()));
    spec.memberRates()
        .ifPresent(
            rates ->
                group.setDefaultRates(allowance(rates.send().usual(), rates.receive().usual())));
    spec.selector().matches().forEach(match -> group.addMatches(match.toString()));
    spec.selector().primary().forEach(range -> group.addMulticast(range.toString()));
    spec.selector().twin().forEach(range -> group.addTwinMulticast(range.toString()));
    spec.goal().maxDelay().map(Delay::millis).ifPresent(group::setMaxDelayMs);
    group.addAllAvoid(GroupText.words(spec.goal().avoid(), names));
    spec.goal().pairStretch().map(Stretch::factor).ifPresent(group::setPairStretch);
    view.expiry().map(NodeMessages::timestamp).ifPresent(group::setExpireTime);
    spec.schedule().map(ScheduleMessages::encode).ifPresent(group::setSchedule);
    view.slot().map(ScheduleMessages::encode).ifPresent(group::setSlot);
    spec.lifetime()
        .ifPresent(
            time ->
                group.getLifetimeBuilder().setSeconds(time.getSeconds()).setNanos(time.getNano()));
    if (!spec.priority().equals(Priority.DEFAULT)) {
      group.setPriority(spec.priority().level());
    }
    view.plan().map(plan -> structure(plan, view.failed())).ifPresent(group::setStructure);
    view.trouble().map(this::refusal).ifPresent(group::setTrouble);
    return group.build();
  }

  GroupSummary summary(GroupView view) {
    return summary(view, view.slot());
  }

  GroupSummary summary(GroupView view, Optional<Slot> slot) {
    GroupVersion version = view.version();
    Origin origin = version.spec().origin();
    GroupSummary.Builder summary =
        GroupSummary.newBuilder()
            .setName(version.id().name())
            .setState(state(view.state()))
            .setRole(role(view.role()))
            .addAllMembers(version.spec().nodes().stream().map(names).toList())
            .setBandwidthBps(version.spec().bandwidth().bitsPerSecond())
            .setApplied(version.spec().applied())
            .setId(version.id().tag())
            .setAtRisk(view.isAtRisk())
            .setOwner(origin.owner())
            .setChangedBy(origin.changedBy())
            .setFile(origin.file())
            .setBypassed(view.bypassed())
            .setEpoch(epoch(version.epoch()));
    version
        .spec()
        .memberRates()
        .ifPresent(
            rates ->
                summary.setTotalSendBps(
                    rates.send().total(version.spec().nodes()).bitsPerSecond()));
    version.spec().selector().twin().forEach(range -> summary.addTwinMulticast(range.toString()));
    version.spec().goal().maxDelay().map(Delay::millis).ifPresent(summary::setMaxDelayMs);
    summary.addAllAvoid(GroupText.words(version.spec().goal().avoid(), names));
    view.expiry().map(NodeMessages::timestamp).ifPresent(summary::setExpireTime);
    version.spec().schedule().map(ScheduleMessages::encode).ifPresent(summary::setSchedule);
    slot.map(ScheduleMessages::encode).ifPresent(summary::setSlot);
    view.plan()
        .map(Plan::structure)
        .ifPresent(
            structure ->
                summary
                    .setMedian(names.apply(structure.median()))
                    .setLinkCount(structure.active().links().size())
                    .setCost(
                        structure.working().cost().cost()
                            + structure.twin().map(twin -> twin.tree().cost().cost()).orElse(0L)));
    view.problem().map(this::refusal).ifPresent(summary::setProblem);
    return summary.build();
  }

  RefusalInfo refusal(Refusal refusal) {
    RefusalInfo.Builder info =
        RefusalInfo.newBuilder()
            .setReason(refusal.reason())
            .setMessage(ValueCodec.printable(refusal.describe(names)));
    addLateness(refusal, info);
    Refusal cause = addBooking(refusal.root(), info);
    if (cause instanceof Refusal.LinkFull full) {
      NodeId from = full.from().orElse(full.link().a());
      info.addAllLink(nodes.routers(List.of(from, full.link().opposite(from))))
          .setDirected(full.from().isPresent())
          .setWantedBps(full.wanted().bitsPerSecond())
          .setFreeBps(full.free().bitsPerSecond());
    }
    closedLink(cause).ifPresent(link -> info.addAllLink(ends(link)));
    return info.build();
  }

  /** Returns the obstacle, which may lie beneath a booking. */
  private static Refusal addBooking(Refusal cause, RefusalInfo.Builder info) {
    if (!(cause instanceof BookingRefusal.Booked booked)) {
      return cause;
    }
    info.setBooking(booked.booking());
    booked.when().map(NodeMessages::timestamp).ifPresent(info::setClashTime);
    booked.firstFree().map(NodeMessages::timestamp).ifPresent(info::setFirstFreeTime);
    return booked.obstacle().root();
  }

  private void addLateness(Refusal refusal, RefusalInfo.Builder info) {
    if (refusal instanceof Refusal.TooLate late) {
      info.addAllPair(nodes.routers(List.of(late.from(), late.to())))
          .setLeastDelayMs(late.least().millis())
          .setMaxDelayMs(late.budget().millis());
    }
  }

  private static Optional<Link> closedLink(Refusal cause) {
    return cause instanceof Refusal.LinkClosed closed
        ? Optional.of(closed.link())
        : Optional.empty();
  }

  private List<Router> ends(Link link) {
    return nodes.routers(List.of(link.a(), link.b()));
  }

  private GroupMember member(Member member, GroupView view) {
    GroupMember.Builder message =
        GroupMember.newBuilder()
            .setRouter(nodes.router(member.node()))
            .addAllPrefixes(member.prefixes().stream().map(Prefix::toString).toList());
    view.version()
        .spec()
        .memberRates()
        .ifPresent(
            rates ->
                message.setRates(
                    allowance(
                        rates.send().rate(member.node()), rates.receive().rate(member.node()))));
    Refusal absence = view.absent().get(member.node());
    if (absence != null) {
      message.setAbsence(refusal(absence));
    }
    return message.build();
  }

  private static Allowance allowance(Bandwidth send, Bandwidth receive) {
    Allowance.Builder allowance = Allowance.newBuilder().setSendBps(send.bitsPerSecond());
    if (!receive.equals(RateTable.UNLIMITED)) {
      allowance.setReceiveBps(receive.bitsPerSecond());
    }
    return allowance.build();
  }

  private GroupStructure structure(Plan plan, Set<Link> failed) {
    Structure structure = plan.structure();
    Figures figures =
        Figures.of(structure, plan.version().spec().goal(), plan.version().spec().memberRates());
    GroupStructure.Builder message =
        GroupStructure.newBuilder()
            .setMedian(nodes.router(structure.median()))
            .setCost(figures.cost().cost())
            .setMessages(structure.messages())
            .setDiameter(figures.diameter().cost())
            .setMeanDistance(figures.meanDistance())
            .setNetworkDiameter(figures.networkDiameter().cost())
            .setNetworkMeanDistance(figures.networkMeanDistance())
            .setStretch(figures.stretch())
            .setDetoured(structure.detoured())
            .setSymmetric(structure.symmetric());
    Standby standby = structure.standby();
    message
        .addAllLinks(links(plan, structure.working().links().keySet()))
        .addAllStandby(links(plan, standby.links().links().keySet()))
        .addAllUnprotectedLinks(links(plan, standby.bareLinks()))
        .addAllUnprotectedRouters(nodes.routers(standby.bareRouters()))
        .addAllUnprotectedRisks(standby.bareRisks())
        .addAllShared(Sharing.of(structure).stream().map(each -> shared(plan, each)).toList())
        .addAllFailedLinks(links(plan, failed))
        .addAllDisplaced(plan.displaced().stream().map(GroupId::name).toList());
    structure
        .twin()
        .ifPresent(twin -> message.addAllTwin(links(plan, twin.tree().links().keySet())));
    GroupSpec spec = plan.version().spec();
    if (!spec.isConstrained() || spec.goal().givenAlpha().isPresent()) {
      figures.bounds().map(GroupMessages::limits).ifPresent(message::setLimits);
    }
    return message.build();
  }

  private SharedFate shared(Plan plan, Sharing sharing) {
    return SharedFate.newBuilder()
        .setReceiver(nodes.router(sharing.receiver()))
        .addAllLinks(links(plan, sharing.links()))
        .addAllRisks(sharing.risks())
        .addAllRouters(nodes.routers(sharing.routers()))
        .build();
  }

  private List<StructureLink> links(Plan plan, Collection<Link> some) {
    Subgraph reserved = plan.structure().reserved();
    return some.stream().map(link -> link(link, reserved, plan.rates(link.a(), link.b()))).toList();
  }

  private StructureLink link(Link link, Subgraph reserved, Duplex rates) {
    StructureLink.Builder message =
        StructureLink.newBuilder()
            .setA(nodes.router(link.a()))
            .setB(nodes.router(link.b()))
            .setCost(reserved.links().getOrDefault(link, Distance.ZERO).cost())
            .setAToBBps(rates.out().bitsPerSecond())
            .setBToABps(rates.in().bitsPerSecond());
    Optional.ofNullable(reserved.delays().get(link))
        .map(Delay::millis)
        .ifPresent(message::setDelayMs);
    return message.build();
  }

  private static ProvenLimits limits(Figures.Bounds bounds) {
    ProvenLimits.Builder limits =
        ProvenLimits.newBuilder()
            .setDiameter(bounds.diameter())
            .setMeanDistance(bounds.meanDistance());
    bounds.costRatio().ifPresent(limits::setCostRatio);
    return limits.build();
  }

  private static String epoch(Epoch epoch) {
    return Long.toString(epoch.revision(), Character.MAX_RADIX)
        + "."
        + Long.toString(epoch.build(), Character.MAX_RADIX)
        + "@"
        + epoch.author();
  }

  static GroupState state(GroupView.State state) {
    return switch (state) {
      case PLANNED -> GroupState.GROUP_STATE_PLANNED;
      case BOOKED -> GroupState.GROUP_STATE_BOOKED;
      case UP -> GroupState.GROUP_STATE_UP;
      case DEGRADED -> GroupState.GROUP_STATE_DEGRADED;
      case REPAIRING -> GroupState.GROUP_STATE_REPAIRING;
      case GONE -> GroupState.GROUP_STATE_GONE;
    };
  }

  private static GroupRole role(GroupView.Role role) {
    return switch (role) {
      case MEMBER -> GroupRole.GROUP_ROLE_MEMBER;
      case TRANSIT -> GroupRole.GROUP_ROLE_TRANSIT;
      case CREATOR -> GroupRole.GROUP_ROLE_CREATOR;
    };
  }

  private static SearchAlgorithm algorithm(Algorithm algorithm) {
    return switch (algorithm) {
      case LEAN -> SearchAlgorithm.SEARCH_ALGORITHM_LEAN;
      case PAPER -> SearchAlgorithm.SEARCH_ALGORITHM_PAPER;
    };
  }
}
