package copse.bench.simulated;

import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Stretch;
import copse.simulator.fault.Checker;
import copse.simulator.fault.Cluster;
import copse.simulator.fault.Machine;
import copse.simulator.fault.Tap;
import copse.simulator.plan.Graph;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;

/** A simulated network with random groups, and a cut that hits many of them. */
final class Storm {
  private static final Bandwidth CAPACITY = Bandwidth.parse("400gbit");
  private static final Duration STEP = Duration.ofMillis(1);
  private static final Duration PATIENCE = Duration.ofHours(1);

  private final int members;
  private final Cluster cluster;
  private final Random random = new Random(1);
  private final List<NodeId> routers;
  private final Map<String, NodeId> firstMembers = new HashMap<>();
  private int drawn;

  Storm(Graph graph, int members, Duration perEvent, Tap tap) {
    this.members = members;
    cluster = new Cluster(graph, CAPACITY, 1, tap);
    cluster.machines().forEach(each -> each.slowDown(perEvent));
    routers = cluster.machines().stream().map(Machine::id).toList();
  }

  /** Of the links that can be gone round, the one that most of some random groups use. */
  Link busiestLink() {
    Map<Link, Integer> users = new TreeMap<>();
    for (int group = 0; group < routers.size(); group++) {
      links(ask(draw(), true)).forEach(link -> users.merge(link, 1, Integer::sum));
    }
    users.keySet().removeIf(link -> !cluster.hasWayRound(link));
    if (users.isEmpty()) {
      throw new IllegalArgumentException("no link of the network has a way round");
    }
    return Collections.max(users.entrySet(), Map.Entry.comparingByValue()).getKey();
  }

  /** Returns the milliseconds that the creates took. */
  double create(int count, Link link) {
    Duration took = Duration.ZERO;
    while (firstMembers.size() < count) {
      GroupSpec spec = draw();
      if (links(ask(spec, true)).contains(link)) {
        Instant start = cluster.now();
        firstMembers.put(ask(spec, false).version().id().name(), spec.nodes().get(0));
        took = took.plus(Duration.between(start, cluster.now()));
      }
    }
    return (double) took.toMillis();
  }

  /** Returns the milliseconds from the cut until every group is up without the link. */
  double repair(Link link) {
    Instant start = cluster.now();
    cluster.cut(link);
    await(
        () -> {
          firstMembers
              .entrySet()
              .removeIf(group -> isRepaired(group.getKey(), group.getValue(), link));
          return firstMembers.isEmpty();
        });
    return (double) Duration.between(start, cluster.now()).toMillis();
  }

  /** Has the checker judge the network at rest, which takes the square of the groups. */
  void check() {
    cluster.runFor(Duration.ofMinutes(2));
    new Checker(cluster).checkSettled();
  }

  private boolean isRepaired(String name, NodeId member, Link cut) {
    GroupView group = cluster.machine(member).group(name).orElseThrow();
    return group.state() == GroupView.State.UP && !links(group).contains(cut);
  }

  /** Creates one group. */
  void create(Goal goal) {
    ask(draw(goal), false);
  }

  private GroupSpec draw() {
    return draw(Goal.of(Algorithm.LEAN, Stretch.DEFAULT));
  }

  private GroupSpec draw(Goal goal) {
    int site = 64 << 24 | ++drawn << 12;
    List<Member> sites = new ArrayList<>();
    for (NodeId router : Sampling.group(routers, members, random)) {
      sites.add(new Member(router, List.of(Prefix.host(Address.v4(site++)))));
    }

    return new GroupSpec(sites, Bandwidth.parse("50mbit"), goal, false, Optional.empty());
  }

  private GroupView ask(GroupSpec spec, boolean dryRun) {
    List<Reply> replies = new ArrayList<>();
    cluster
        .machine(spec.nodes().get(0))
        .ask(new Request.Create("g" + drawn, spec, dryRun), replies::add);
    await(() -> !replies.isEmpty());
    if (replies.get(0) instanceof Reply.Done done) {
      return done.group();
    }
    throw new IllegalStateException("a group was refused: " + replies.get(0));
  }

  private void await(BooleanSupplier done) {
    Instant limit = cluster.now().plus(PATIENCE);
    while (!done.getAsBoolean()) {
      if (cluster.now().isAfter(limit)) {
        throw new IllegalStateException("the agents did not finish in a simulated hour");
      }
      cluster.runFor(STEP);
    }
  }

  private static Set<Link> links(GroupView group) {
    return group.plan().orElseThrow().structure().working().links().keySet();
  }
}
