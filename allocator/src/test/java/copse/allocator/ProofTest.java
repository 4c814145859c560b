package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.probe.Comparison;
import copse.core.probe.Passage;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.probe.Proof;
import copse.core.probe.Sightings;
import copse.core.probe.Ways;
import copse.core.structure.Subgraph;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import copse.core.value.Selector;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tries the structure a-b-c between the sites of a and c, which routing joins directly. */
class ProofTest extends Conference {
  private static final String STRICT =
      "forward 0 ct state established,related accept; forward 0 ct state new tcp flags & (fin|syn|rst|ack) != syn drop";
  private static final String USUAL =
      "forward 0 ct state established,related accept; forward 0 ct state invalid drop";

  private int runs;

  @Test
  void aSoundStructurePassesAndNothingIsLeftOrReachesAHost() throws IOException {
    hook(b, USUAL);
    startAll();
    hook(host(c), "prerouting -500 meta l4proto { tcp, udp, icmp } counter");
    List<String> before = b.kernel();
    Proof proof = prove();
    assertThat(proof.faults()).isEmpty();
    assertThat(proof.detourRouters()).containsExactly(b.id());
    assertThat(proof.detourLinks())
        .containsExactly(Link.between(a.id(), b.id()), Link.between(b.id(), c.id()));
    assertThat(b.kernel()).isEqualTo(before);
    assertThat(host(c).sh("nft list table inet other")).contains("packets 0 ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '/',
      value = {
        "forward 0 drop / chain forward of table inet other / ",
        "forward 0 meta nfproto ipv6 drop / fd16: / ",
        "forward 0 ip protocol icmp drop / its firewall / ",
        "forward 0 udp dport 5004 drop / its firewall / udp:5004",
        "forward 0 meta l4proto gre drop / its firewall / gre",
        "postrouting 0 meta l4proto tcp drop / its firewall / tcp:22",
        "postrouting 100 masquerade / source NAT / ",
        STRICT + " / has not seen the start / ",
        USUAL + " / only one direction / dscp:ef"
      })
  void aFirewallOffTheRoutedPathIsFoundBetweenItsTwoLinks(
      String rules, String cause, String match) {
    hook(b, rules);
    startAll();
    assertThat(prove(Stream.ofNullable(match).toArray(String[]::new)).faults())
        .singleElement()
        .satisfies(
            fault -> {
              assertThat(fault.router()).isEqualTo(b.id());
              assertThat(fault.neighbours()).containsExactlyInAnyOrder(a.id(), c.id());
              assertThat(fault.problem()).contains(cause);
            });
  }

  @Test
  void aStrictFirewallThatEveryRouterHasIsFoundWhereConnectionsAreUnknown() {
    List.of(a, b, c).forEach(router -> hook(router, STRICT));
    startAll();
    assertThat(prove().faults()).extracting(Refusal.PathFault::router).containsExactly(b.id());
    assertThat(prove("udp").faults()).isEmpty();
  }

  @Test
  void aProbeThatOrdinaryRoutingLosesTooProvesNothing() {
    List.of(a, b, c)
        .forEach(
            router ->
                hook(
                    router,
                    "forward 0 udp dport != 5004 drop; forward 0 meta l4proto != udp drop"));
    startAll();
    assertThat(prove().faults()).isEmpty();
  }

  @Test
  void aFirewallThatGoesByItsOwnMarksPassesProbesAsItDoesTheGroup() {
    hook(b, "prerouting -150 meta mark set 7; forward 0 meta mark != 7 drop");
    startAll();
    assertThat(prove().faults()).isEmpty();
  }

  @Test
  void aStandingGroupIsHeldAgainstOrdinaryRoutingAndNotAgainstItself() {
    startAll();
    program(GROUP, Selector.UNICAST, site(a), site(c));
    assertThat(prove().faults()).isEmpty();
    hook(b, "forward 0 drop");
    assertThat(prove().faults()).extracting(Refusal.PathFault::router).containsExactly(b.id());
  }

  @Test
  void strictReversePathChecksOfBothKindsAreFound() {
    c.sh("echo 1 > /proc/sys/net/ipv4/conf/to2/rp_filter");
    hook(a, "prerouting -300 meta nfproto ipv6 meta l4proto udp fib saddr . iif oif missing drop");
    startAll();
    assertThat(prove().faults())
        .extracting(fault -> fault.describe(NodeId::toString))
        .satisfiesExactlyInAnyOrder(
            text ->
                assertThat(text)
                    .startsWith("10.0.0.3, on its link to 10.0.0.2")
                    .contains("rp_filter"),
            text ->
                assertThat(text)
                    .startsWith("10.0.0.1, on its link to 10.0.0.2")
                    .contains("reverse-path rule"));
  }

  @Test
  void aNullRouteOffTheRoutedPathIsObeyedAndFound() {
    b.sh("ip route replace blackhole 172.16.3.0/24");
    startAll();
    assertThat(prove().faults())
        .first()
        .satisfies(fault -> assertThat(fault.problem()).contains("one that stops them"));
  }

  @ParameterizedTest
  @CsvSource({"1500, 1400, lost at 1500 bytes", "1300, 1300, its MTU is 1300"})
  void anUnequalOrSmallerMtuIsFound(int atB, int atC, String cause) {
    b.sh("ip link set to3 mtu " + atB);
    c.sh("ip link set to2 mtu " + atC);
    startAll();
    assertThat(prove().faults())
        .anySatisfy(fault -> assertThat(fault.problem()).contains(cause))
        .allSatisfy(
            fault -> assertThat(fault.links()).containsExactly(Link.between(b.id(), c.id())));
    List.of(a, c).forEach(router -> router.sh("ip link set site mtu 1300"));
    assertThat(prove().faults()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "172.16.1.128/25, ",
    "172.16.0.0/23, ",
    "172.16.1.1/32, ",
    "172.16.2.0/24, 'through to2, a listed interface'",
    "fd16:3::/64, 'through to3, a listed interface'",
    "192.0.2.0/24, no route leads to its own site"
  })
  void aMembersPrefixMustLieBehindItsOwnRouter(String prefix, String cause) {
    startAll();
    Member member = new Member(a.id(), List.of(Prefix.parse(prefix)));
    ProbeAnswer answer =
        take(
            a,
            new ProbeStep.Survey(
                Optional.of(member), List.of(member), Map.of(), Set.of(), false, List.of()));
    if (cause == null) {
      assertThat(((ProbeAnswer.Surveyed) answer).addresses())
          .singleElement()
          .matches(Prefix.parse(prefix)::contains);
    } else {
      assertThat(((ProbeAnswer.Unfit) answer).problem()).contains(cause);
    }
  }

  @Test
  void aSiteThatOnlyADefaultRouteOffTheBackboneCoversIsUnknown() {
    b.sh("ip route add default via 172.16.2.2");
    startAll();
    Function<String, ProbeAnswer> survey =
        prefix ->
            take(
                b,
                new ProbeStep.Survey(
                    Optional.empty(),
                    List.of(new Member(c.id(), List.of(Prefix.parse(prefix)))),
                    Map.of(),
                    Set.of(),
                    false,
                    List.of()));
    assertThat(survey.apply("192.0.2.0/24"))
        .isInstanceOfSatisfying(
            ProbeAnswer.Unfit.class,
            unfit -> assertThat(unfit.problem()).contains("does not know the site 192.0.2.0/24"));
    assertThat(survey.apply("172.16.0.0/20")).isInstanceOf(ProbeAnswer.Surveyed.class);
  }

  /** What the leader of a change does, without the agents. */
  private Proof prove(String... matches) {
    List<Router> row = List.of(a, b, c);
    List<Member> members = List.of(site(a), site(c));
    Ways ways =
        new Ways(
            new Subgraph(
                new TreeMap<>(
                    Map.of(
                        Link.between(a.id(), b.id()),
                        new Distance(1),
                        Link.between(b.id(), c.id()),
                        new Distance(1)))),
            List.of(a.id(), c.id()));
    SortedMap<NodeId, ProbeAnswer.Surveyed> surveys = new TreeMap<>();
    for (Router router : row) {
      Map<NodeId, NodeId> hops = ways.nextHops(router.id());
      Optional<Member> own = Optional.of(site(router)).filter(members::contains);
      ProbeAnswer.Surveyed found =
          (ProbeAnswer.Surveyed)
              take(
                  router,
                  new ProbeStep.Survey(
                      own, List.of(), hops, Set.copyOf(hops.values()), false, List.of()));
      surveys.put(
          router.id(),
          new ProbeAnswer.Surveyed(
              found.addresses(), found.mtus(), found.filtering(), hops.keySet()));
    }
    Comparison comparison = new Comparison(ways, surveys);
    int run = ++runs;
    row.forEach(
        router ->
            take(
                router,
                new ProbeStep.Watch(
                    run,
                    comparison.script(),
                    members,
                    selector(List.of(matches)),
                    ways.nextHops(router.id()),
                    comparison.probes())));
    for (int volley = 0; volley < comparison.script().volleys(); volley++) {
      for (Router router : List.of(a, c)) {
        take(router, new ProbeStep.Send(run, volley));
      }
      LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
    }
    Map<NodeId, List<Passage>> seen = new HashMap<>();
    row.forEach(
        router ->
            seen.put(
                router.id(),
                ((ProbeAnswer.Seen) take(router, new ProbeStep.Read(run))).passages()));
    row.forEach(router -> take(router, new ProbeStep.End(run)));
    return comparison.proof(new Sightings(seen));
  }

  private static ProbeAnswer take(Router router, ProbeStep step) {
    return router.allocator.probe(GROUP, step).join();
  }
}
