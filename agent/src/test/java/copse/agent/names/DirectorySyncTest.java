package copse.agent.names;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import copse.agent.peer.Greeting;
import copse.agent.peer.RouterInfo;
import copse.agent.peer.Wire;
import copse.core.value.NodeId;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.NameDigest;
import copse.proto.peer.v1.NameEntry;
import copse.proto.peer.v1.Names;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DirectorySyncTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

  private record Agent(RouterInfo router, Directory directory, DirectorySync gossip) {}

  private record Way(Wire from, Agent to, Wire at) {}

  private final Set<NodeId> unrouted = new HashSet<>();
  private final List<Way> ways = new ArrayList<>();

  private Agent agent(RouterInfo router, List<Entry> remembered, Instant now) {
    Directory directory =
        new Directory(router, Set.of(), remembered, id -> !unrouted.contains(id), now);
    return new Agent(router, directory, new DirectorySync(directory, () -> {}));
  }

  private Agent agent(String name, String address, String... further) {
    return agent(Wire.router(name, address, further), List.of(), NOW);
  }

  /** Links each agent to the next. Returns the number of entries sent until all is quiet. */
  private int chain(Agent... agents) {
    for (int i = 1; i < agents.length; i++) {
      Greeting left = new Greeting(agents[i - 1].router, "eth1", 1);
      Greeting right = new Greeting(agents[i].router, "eth2", 0);
      Wire atLeft = new Wire(left, right, "192.0.2.2");
      Wire atRight = new Wire(right, left, "192.0.2.1");
      agents[i - 1].gossip.joined(atLeft);
      agents[i].gossip.joined(atRight);
      ways.add(new Way(atLeft, agents[i], atRight));
      ways.add(new Way(atRight, agents[i - 1], atLeft));
    }
    int entries = 0;
    while (ways.stream().anyMatch(way -> !way.from.sent().isEmpty())) {
      for (Way way : ways) {
        Frame frame = way.from.sent().poll();
        if (frame != null && frame.hasNameDigest()) {
          way.to.gossip.received(way.at, frame.getNameDigest());
        } else if (frame != null) {
          entries += frame.getNames().getEntriesCount();
          way.to.gossip.received(way.at, frame.getNames());
        }
      }
    }
    return entries;
  }

  @Test
  void namesAndAddressesReachEveryAgentAndThenGossipStops() {
    Agent a = agent("paris", "10.0.0.1", "2001:db8::1");
    Agent c = agent("nice", "10.0.0.3");
    chain(a, agent("lyon", "10.0.0.2"), c);
    for (String text : List.of("PARIS", "10.0.0.1", "2001:db8::1")) {
      assertThat(c.directory.resolve(text)).containsExactly(a.router.id());
    }
    assertThat(c.directory.addressesOf(a.router.id())).isEqualTo(a.router.addresses());
    assertThat(a.directory.nameOf(c.router.id())).isEqualTo("nice");
    assertThat(a.directory.resolve("rome")).isEmpty();
    assertThat(a.directory.resolve("10.0.0.9")).containsExactly(NodeId.parse("10.0.0.9"));
    assertThat(chain(c, a)).isZero();
    assertThat(chain(c, agent(a.router, a.directory.entries(), NOW.plusSeconds(9)))).isZero();
  }

  @Test
  void aRenameWinsEvenWithLostStateAndASlowClock() {
    Agent b = agent("lyon", "10.0.0.2");
    chain(agent("old", "10.0.0.1"), b);
    ways.clear();
    chain(agent(Wire.router("new", "10.0.0.1"), List.of(), Instant.EPOCH), b);
    assertThat(b.directory.resolve("old")).isEmpty();
    assertThat(b.directory.resolve("new")).containsExactly(NodeId.parse("10.0.0.1"));
  }

  @Test
  void aNameIsAmbiguousOnlyWhileBothRoutersHaveRoutes() {
    Agent first = agent("edge", "10.0.0.1");
    Agent middle = agent("lyon", "10.0.0.2");
    Agent second = agent("Edge", "10.0.0.3");
    chain(first, middle, second);
    assertThat(middle.directory.resolve("edge"))
        .containsExactly(first.router.id(), second.router.id());
    unrouted.add(first.router.id());
    assertThat(middle.directory.resolve("edge")).containsExactly(second.router.id());
  }

  @Test
  void twoRoutersWithOneAddressDoNotArgueForEver() {
    int entries = chain(agent("x", "10.0.0.1"), agent("lyon", "10.0.0.2"), agent("y", "10.0.0.1"));
    assertThat(entries).isLessThan(30);
  }

  @Test
  void aFullDirectoryMakesRoomOnlyForARouterWithARoute() {
    List<Entry> stale =
        IntStream.range(1, Directory.MAX_ENTRIES)
            .mapToObj(i -> new Entry(new RouterInfo(NodeId.numbered(i), "r" + i, List.of()), 1))
            .toList();
    stale.forEach(entry -> unrouted.add(entry.id()));
    Agent full = agent(Wire.router("paris", "10.0.0.1"), stale, NOW);
    Entry ghost = new Entry(Wire.router("ghost", "10.0.0.9"), 1);
    unrouted.add(ghost.id());
    assertThat(full.directory.learn(ghost)).isFalse();
    Agent lyon = agent("lyon", "10.0.0.2");
    chain(full, lyon);
    assertThat(full.directory.resolve("lyon")).hasSize(1);
    assertThat(lyon.directory.resolve("paris")).hasSize(1);
    assertThat(full.directory.entries()).hasSize(Directory.MAX_ENTRIES);
    assertThat(full.directory.checksum())
        .isEqualTo(full.directory.entries().stream().mapToLong(Entry::checksum).sum());
  }

  @Test
  void tagsReachEveryAgentAndFollowAReloadOrARestart() {
    Agent a = agent("paris", "10.0.0.1");
    Agent b = agent("lyon", "10.0.0.2");
    Agent c = agent("nice", "10.0.0.3");
    a.gossip.tagged(Set.of("satellite", "sea"));
    b.gossip.tagged(Set.of("sea"));
    chain(a, b, c);
    assertThat(c.directory.tags()).containsExactly("satellite", "sea");

    a.gossip.tagged(Set.of("radio"));
    chain();
    assertThat(c.directory.tags()).containsExactly("radio", "sea");
    a.gossip.tagged(Set.of("radio"));
    assertThat(chain()).isZero();

    ways.clear();
    chain(agent(a.router, a.directory.entries(), NOW), c);
    assertThat(c.directory.tags()).containsExactly("sea");
  }

  @Test
  void tagsThatAnEarlierReleaseDroppedComeOnceItIsUpgraded() {
    Agent a = agent("paris", "10.0.0.1");
    Agent b = agent("lyon", "10.0.0.2");
    a.gossip.tagged(Set.of("satellite"));
    chain(a, b);
    ways.clear();
    List<Entry> stripped =
        b.directory.entries().stream()
            .map(entry -> new Entry(entry.router(), entry.version()))
            .toList();
    Agent upgraded = agent(b.router, stripped, NOW);

    chain(a, upgraded);
    assertThat(upgraded.directory.tags()).containsExactly("satellite");
    assertThat(upgraded.directory.own().version()).isEqualTo(b.directory.own().version());
    assertThat(chain(a, upgraded)).isZero();
  }

  @Test
  void aNeighbourThatDropsTagsGetsTheDirectoryOnceAndItsAnswerIsNoNews() {
    Agent a = agent("paris", "10.0.0.1");
    a.gossip.tagged(Set.of("satellite"));
    Entry own = a.directory.own();
    Entry stripped = new Entry(a.router, own.version());
    RouterInfo lyon = Wire.router("lyon", "10.0.0.2");
    Wire old =
        new Wire(new Greeting(a.router, "eth1", 1), new Greeting(lyon, "eth2", 0), "192.0.2.2");

    a.gossip.joined(old);
    a.gossip.received(old, NameDigest.newBuilder().setChecksum(stripped.checksum()).build());
    a.gossip.received(old, Entry.encode(List.of(stripped)));

    assertThat(old.sent())
        .map(Frame::getBodyCase)
        .containsExactly(Frame.BodyCase.NAME_DIGEST, Frame.BodyCase.NAMES);
    assertThat(a.directory.own()).isEqualTo(own);
  }

  @Test
  void aRouterWithoutARouteIsStillAskedUnlessItWasRenumbered() {
    List<Entry> known =
        List.of(
            new Entry(Wire.router("lyon", "10.0.0.2"), 1),
            new Entry(Wire.router("lyon", "10.0.0.9"), 1),
            new Entry(Wire.router("nice", "10.0.0.3"), 1));
    Directory directory =
        new Directory(
            Wire.router("paris", "10.0.0.1"),
            Set.of(),
            known,
            NodeId.parse("10.0.0.9")::equals,
            NOW);

    assertThat(directory.others(0))
        .map(NodeId::toString)
        .containsExactlyInAnyOrder("10.0.0.9", "10.0.0.3");
  }

  @Test
  void aRouterWithoutARouteForADayIsNoLongerAskedUntilItIsBack() {
    Agent paris = agent("paris", "10.0.0.1");
    chain(paris, agent("lyon", "10.0.0.2"));
    NodeId lyon = NodeId.parse("10.0.0.2");
    long day = Duration.ofDays(1).toNanos();

    unrouted.add(lyon);
    paris.directory.routesChanged(0);
    assertThat(paris.directory.others(day - 1)).containsExactly(lyon);
    assertThat(paris.directory.others(day)).isEmpty();
    assertThat(paris.directory.nameOf(lyon)).isEqualTo("lyon");

    unrouted.clear();
    paris.directory.routesChanged(2 * day);
    unrouted.add(lyon);
    assertThat(paris.directory.others(3 * day)).containsExactly(lyon);
  }

  @Test
  void anEntrysTagsAreChecked() {
    NameEntry entry =
        Entry.encode(List.of(new Entry(Wire.router("lyon", "10.0.0.2"), 1))).getEntries(0);
    for (List<String> tags : List.of(List.of("two words"), Collections.nCopies(65, "sea"))) {
      Names names = Names.newBuilder().addEntries(entry.toBuilder().addAllTags(tags)).build();
      assertThatIllegalArgumentException().isThrownBy(() -> Entry.decode(names));
    }
  }
}
