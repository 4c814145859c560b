package copse.simulator.fault;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.api.Reservation;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.network.Message;
import copse.core.protocol.Refresh;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Schedule;
import copse.core.value.Stretch;
import copse.simulator.plan.Graph;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.StringJoiner;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A cluster of routers a, b, c and so on, with links of 100 Mbit/s, told in short words. */
final class Story {
  /** Two ways from a to c: over b, and one link longer over e and d. */
  static final String RING = "ab bc cd de ae";

  static final Goal NO_ALPHA =
      new Goal(Algorithm.LEAN, Optional.<Stretch>empty(), Optional.empty(), false);

  final Cluster cluster;
  final List<Message> sent = new ArrayList<>();
  private final Instant began;
  private int sites;

  Story(String links) {
    this(links, 1);
  }

  /** Links are written as {@code ab}, or with a cost as {@code ab3}. */
  Story(String links, long seed) {
    this(graph(links), seed);
  }

  Story(Graph graph, long seed) {
    cluster =
        new Cluster(
            graph,
            Bandwidth.parse("100M"),
            seed,
            new Tap() {
              @Override
              public List<Effect> fromNode(Machine machine, List<Effect> effects) {
                effects.stream()
                    .filter(Effect.Send.class::isInstance)
                    .forEach(send -> sent.add(((Effect.Send) send).message()));
                return effects;
              }
            });
    began = cluster.now().truncatedTo(ChronoUnit.SECONDS);
    cluster.afterEachStep(new Checker(cluster)::checkStep);
    cluster.onEachEffect(new LossAudit(cluster)::observe);
  }

  private static Graph graph(String links) {
    Graph.Builder graph = Graph.builder(links.chars().max().orElseThrow() - 'a' + 1);
    for (String link : links.split(" ")) {
      graph.link(
          link.charAt(0) - 'a',
          link.charAt(1) - 'a',
          link.length() > 2 ? Long.parseLong(link.substring(2)) : 1);
    }
    return graph.build();
  }

  static NodeId id(char router) {
    return NodeId.numbered(router - 'a');
  }

  static Link link(String ends) {
    return Link.between(id(ends.charAt(0)), id(ends.charAt(1)));
  }

  static String name(NodeId router) {
    return Character.toString('a' + Graph.position(router));
  }

  static String refusal(Reply reply) {
    return reply instanceof Reply.Refused refused
        ? refused.refusal().describe(Story::name)
        : "not refused";
  }

  Machine at(char router) {
    return cluster.machine(id(router));
  }

  /** Members whose prefixes no other group has. */
  List<Member> sites(String routers) {
    return routers
        .chars()
        .mapToObj(
            router ->
                new Member(
                    id((char) router),
                    List.of(new Prefix(Address.v4(172 << 24 | ++sites << 8), 24))))
        .toList();
  }

  GroupSpec spec(String members, String bandwidth) {
    return new GroupSpec(
        sites(members),
        Bandwidth.parse(bandwidth),
        Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
        false,
        Optional.empty());
  }

  /** Of 10 Mbit/s on each link, with no α unless the goal is given one. */
  GroupSpec spec(String members, UnaryOperator<Goal> goal) {
    return new GroupSpec(
        sites(members), Bandwidth.parse("10M"), goal.apply(NO_ALPHA), false, Optional.empty());
  }

  /** Gives links their delays, written as {@code ab30} for 30 ms. The others have 1 ms. */
  Story delayed(String links) {
    for (String each : links.split(" ")) {
      cluster.setDelay(link(each), Delay.parse(each.substring(2) + "ms"));
    }
    pass(0.1);
    return this;
  }

  Story marked(String links, Set<String> tags, Set<String> risks) {
    Stream.of(links.split(" ")).forEach(each -> cluster.mark(link(each), tags, risks));
    pass(0.1);
    return this;
  }

  /** Asks the first member. */
  Reply create(String name, String members, String bandwidth) {
    return create(members.charAt(0), name, spec(members, bandwidth));
  }

  GroupSpec lasting(Duration lifetime, String members) {
    GroupSpec spec = spec(members, "10M");
    return new GroupSpec(
        spec.members(), spec.bandwidth(), spec.goal(), false, Optional.of(lifetime));
  }

  Reply create(char router, String name, GroupSpec spec) {
    return ask(router, new Request.Create(name, spec, false));
  }

  Reply change(char router, String name, Edit edit) {
    return ask(router, new Request.Change(name, edit, false));
  }

  /** Returns within a millisecond of the reply. */
  Reply ask(char router, Request request) {
    List<Reply> replies = new ArrayList<>();
    at(router).ask(request, replies::add);
    for (int millis = 0; replies.isEmpty() && millis < 60_000; millis++) {
      cluster.runFor(Duration.ofMillis(1));
    }
    return replies.get(0);
  }

  void pass(double seconds) {
    cluster.runFor(Duration.ofMillis((long) (seconds * 1000)));
  }

  /** So many seconds after the story began. */
  Instant time(double seconds) {
    return began.plusMillis((long) (seconds * 1000));
  }

  void passTo(double seconds) {
    cluster.runFor(Duration.between(cluster.now(), time(seconds)));
  }

  Optional<Schedule> times(int from, int until) {
    return Optional.of(Schedule.once(time(from), time(until)));
  }

  Optional<Schedule> series(int from, int until, Duration every) {
    return Optional.of(
        new Schedule(
            Optional.of(time(from)), Optional.of(time(until)), Optional.of(every), ZoneOffset.UTC));
  }

  GroupView view(char router, String group) {
    return at(router).group(group).orElseThrow();
  }

  /** The links on which any kernel reserves bandwidth for a group. */
  String reserved(String group) {
    SortedSet<Link> links = new TreeSet<>();
    cluster
        .machines()
        .forEach(
            machine ->
                machine
                    .kernel()
                    .forEach(
                        (id, held) -> {
                          if (id.name().equals(group)) {
                            held.rates()
                                .keySet()
                                .forEach(
                                    neighbour -> links.add(Link.between(machine.id(), neighbour)));
                          }
                        }));
    return links.stream()
        .map(link -> name(link.a()) + name(link.b()))
        .collect(Collectors.joining(" "));
  }

  /**
   * Every direction that a kernel reserves for a group, as {@code ab4} for 4 Mbit/s from a to b.
   */
  String rates(String group) {
    StringJoiner rates = new StringJoiner(" ");
    for (Machine machine : cluster.machines()) {
      machine
          .kernel()
          .forEach(
              (id, held) ->
                  held.rates()
                      .forEach(
                          (neighbour, rate) -> {
                            if (id.name().equals(group) && !rate.isZero()) {
                              rates.add(
                                  name(machine.id())
                                      + name(neighbour)
                                      + rate.bitsPerSecond() / 1_000_000);
                            }
                          }));
    }
    return rates.toString();
  }

  /**
   * From now on, fails if a kernel changes so that a packet would loop, lose its class or miss a
   * member.
   */
  void demandGuarantee(GroupVersion version) {
    Map<NodeId, Optional<Reservation>> checked = new HashMap<>();
    cluster.afterEachStep(
        machine -> {
          Optional<Reservation> held = Optional.ofNullable(machine.kernel().get(version.id()));
          if (!held.equals(checked.put(machine.id(), held))) {
            checkEveryPair(version);
          }
        });
  }

  private void checkEveryPair(GroupVersion version) {
    for (Member from : version.spec().members()) {
      for (Member to : version.spec().members()) {
        assertThat(Packets.trace(cluster, version.id(), from, to))
            .matches(Packets.Trace::guaranteed);
      }
      if (!version.spec().selector().multicast().isEmpty()) {
        assertThat(Packets.multicast(cluster, version.id(), from).paths().keySet())
            .containsAll(
                version.spec().nodes().stream().filter(to -> !to.equals(from.node())).toList());
      }
    }
  }

  /** The messages other than refreshes that cross any link in a span of time. */
  List<Message> traffic(double seconds) {
    sent.clear();
    pass(seconds);
    return sent.stream().filter(message -> !(message instanceof Refresh)).toList();
  }

  Set<String> settled() {
    return new Checker(cluster)
        .checkSettled().keySet().stream().map(GroupId::name).collect(Collectors.toSet());
  }
}
