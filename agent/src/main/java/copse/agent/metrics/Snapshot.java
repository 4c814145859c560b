package copse.agent.metrics;

import copse.agent.admin.AgentPort;
import copse.agent.admin.Neighbour;
import copse.agent.admin.NodeStatus;
import copse.agent.admin.QueueCounters;
import copse.core.api.LinkView;
import copse.core.group.GroupView;
import copse.core.network.Adjacency;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Slot;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The metrics that are read from the agent and the kernel. Their registry lives for one scrape, so
 * they cost no memory in between and a deleted group leaves no series behind.
 */
final class Snapshot {
  private static final Logger LOG = LoggerFactory.getLogger(Snapshot.class);

  /** A router may hold tens of thousands, and a series for each would say nothing. */
  private static final int MOST_SAFE_BOOKINGS = 1000;

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  private Snapshot() {}

  /** Waits for the agent's answers, and writes Prometheus's text format. */
  static String scrape(AgentPort agent) {
    Snapshot snapshot = new Snapshot();
    snapshot.addNode(agent.status().join(), Instant.now());
    List<GroupView> groups = agent.groups().join();
    snapshot.addGroups(groups);
    snapshot.addStates(groups);
    snapshot.addNeighbours(agent.neighbours().join());
    agent.links().join().forEach(link -> snapshot.addLink(link, agent::nameOf));
    agent
        .traffic()
        .exceptionally(why -> unread(why, List.of()))
        .join()
        .forEach(snapshot::addTraffic);
    agent.metered().exceptionally(why -> unread(why, Map.of())).join().forEach(snapshot::addMember);
    agent
        .losses()
        .join()
        .forEach((group, losses) -> snapshot.addLosses(group, losses, agent::nameOf));
    return snapshot.registry.scrape();
  }

  /** The other metrics matter most when the kernel misbehaves, so they are still served. */
  private static <T> T unread(Throwable why, T nothing) {
    LOG.warn("cannot read the groups' counters: {}", why.getMessage());
    return nothing;
  }

  private void addNode(NodeStatus node, Instant now) {
    Tags about =
        Tags.of("name", node.name(), "version", node.version(), "routing", node.routingSource());
    gauge("copse.agent.info", "The agent's name, version and routing source.", about, 1);
    gauge(
        "copse.agent.problems",
        "Problems that 'copse node' lists.",
        Tags.empty(),
        node.problems().size());
    gauge(
        "copse.agent.start.timestamp.seconds",
        "When the agent started.",
        Tags.empty(),
        node.started().getEpochSecond());
    gauge(
        "copse.routes.age.seconds",
        "Time since the routing source last answered, or else since the start.",
        Tags.empty(),
        Math.max(0, Duration.between(node.routesRead().orElse(node.started()), now).toSeconds()));
    node.certificateExpiry()
        .ifPresent(
            expiry ->
                gauge(
                    "copse.certificate.expiry.timestamp.seconds",
                    "When the agent's certificate expires.",
                    Tags.empty(),
                    expiry.getEpochSecond()));
    if (node.certificateExpiry().isPresent()) {
      gauge(
          "copse.revocation.list.timestamp.seconds",
          "When the agent's latest revocation list was signed; 0 if it has none.",
          Tags.empty(),
          node.revocationLists().stream()
              .mapToLong(list -> list.signedAt().getEpochSecond())
              .max()
              .orElse(0));
    }
  }

  private void addGroups(List<GroupView> groups) {
    for (GroupView.State state :
        List.of(GroupView.State.UP, GroupView.State.DEGRADED, GroupView.State.REPAIRING)) {
      gauge(
          "copse.groups",
          "Groups that this router is a member of, carries or created.",
          Tags.of("state", state.name().toLowerCase(Locale.ROOT)),
          groups.stream().filter(group -> group.state() == state).count());
    }
    // No state of copse_groups, since alerts take every one but "up" for trouble.
    gauge(
        "copse.groups.booked",
        "Groups that wait for their time.",
        Tags.empty(),
        groups.stream().filter(group -> group.state() == GroupView.State.BOOKED).count());
    gauge(
        "copse.groups.at.risk",
        "Groups that are not promised their links for all of their time.",
        Tags.empty(),
        groups.stream().filter(GroupView::isAtRisk).count());
  }

  private void addStates(List<GroupView> groups) {
    Predicate<GroupView> isSafeBooking =
        group -> group.state() == GroupView.State.BOOKED && !group.isAtRisk();
    groups.stream().filter(isSafeBooking.negate()).forEach(this::addState);
    groups.stream()
        .filter(isSafeBooking)
        .map(group -> Map.entry(group.slot().map(Slot::start).orElse(Slot.NEVER), group))
        .sorted(Map.Entry.comparingByKey())
        .limit(MOST_SAFE_BOOKINGS)
        .forEach(next -> addState(next.getValue()));
  }

  private void addState(GroupView group) {
    GroupId id = group.version().id();
    Tags tags = Tags.of("group", id.name(), "id", id.tag());
    gauge(
        "copse.group.state",
        "1 for the state that a group is in.",
        tags.and("state", group.state().name().toLowerCase(Locale.ROOT)),
        1);
    if (group.isAtRisk()) {
      gauge(
          "copse.group.at.risk",
          "1 while a group is not promised its links for all of its time.",
          tags,
          1);
    }
  }

  private void addNeighbours(List<Neighbour> neighbours) {
    String help = "Adjacent routers, by whether their agent is connected.";
    long connected = neighbours.stream().filter(one -> one.connectedSince().isPresent()).count();
    gauge("copse.neighbours", help, Tags.of("state", "connected"), connected);
    gauge(
        "copse.neighbours", help, Tags.of("state", "disconnected"), neighbours.size() - connected);
  }

  private void addLink(LinkView view, Function<NodeId, String> names) {
    Adjacency link = view.adjacency();
    Tags tags = Tags.of("neighbour", names.apply(link.neighbour()), "interface", link.port());
    rate("capacity", "What groups may reserve on the link's interface.", tags, link.capacity());
    rate(
        "reserved", "What groups have reserved toward the neighbour.", tags, view.reserved().out());
    rate(
        "reserved.inbound",
        "What groups have reserved from the neighbour.",
        tags,
        view.reserved().in());
    rate("free", "What is left on the link for another group.", tags, view.free());
    gauge("copse.link.drained", "1 if the link is drained.", tags, view.drained() ? 1 : 0);
    gauge(
        "copse.link.damped",
        "1 if the link is held back because it flaps.",
        tags,
        view.damped() ? 1 : 0);
    link.traits()
        .delay()
        .ifPresent(
            delay ->
                seconds(
                    "delay", "The link's declared delay, or else its measured one.", tags, delay));
    link.traits()
        .measured()
        .ifPresent(delay -> seconds("measured.delay", "Half the link's round trip.", tags, delay));
  }

  private void addTraffic(QueueCounters traffic) {
    Tags tags = Tags.of("group", traffic.group());
    count("copse.group.sent.bytes", "Bytes that a group's queues sent.", tags, traffic.bytes());
    count(
        "copse.group.sent.packets", "Packets that a group's queues sent.", tags, traffic.packets());
    count(
        "copse.group.dropped.packets",
        "Packets that a group's queues dropped: excess that found no room.",
        tags,
        traffic.drops());
  }

  private void addMember(GroupId group, MemberCounters counters) {
    Tags tags = Tags.of("group", group.name());
    count(
        "copse.group.member.offered.bytes",
        "Bytes that this router's member offered to a group.",
        tags,
        counters.sentBytes());
    count(
        "copse.group.member.excess.bytes",
        "The part of those that was over the member's rate.",
        tags,
        counters.excessBytes());
    count(
        "copse.group.ttl.expired.packets",
        "A group's multicast packets whose TTL ran out here.",
        tags,
        counters.expiredPackets());
    count(
        "copse.group.oversize.packets",
        "A group's multicast packets that were too large to leave here, and could not be fragmented.",
        tags,
        counters.oversizePackets());
  }

  private void addLosses(GroupId group, List<Loss> losses, Function<NodeId, String> names) {
    for (Loss loss : losses) {
      count(
          "copse.group.lost.packets",
          "A group's packets lost on the link from a router to a neighbour, or else in its firewall.",
          Tags.of("group", group.name())
              .and("router", names.apply(loss.router()))
              .and("neighbour", loss.neighbour().map(names).orElse("")),
          loss.packets());
    }
  }

  /** Prometheus counts data in bytes, also for rates. */
  private void rate(String name, String help, Tags tags, Bandwidth rate) {
    gauge("copse.link." + name + ".bytes.per.second", help, tags, rate.bitsPerSecond() / Byte.SIZE);
  }

  private void seconds(String name, String help, Tags tags, Delay delay) {
    Gauge.builder("copse.link." + name + ".seconds", () -> (double) delay.nanos() / 1e9)
        .description(help)
        .tags(tags)
        .register(registry);
  }

  private void gauge(String name, String help, Tags tags, long value) {
    Gauge.builder(name, () -> value).description(help).tags(tags).register(registry);
  }

  private void count(String name, String help, Tags tags, long value) {
    Counter.builder(name).description(help).tags(tags).register(registry).increment((double) value);
  }
}
