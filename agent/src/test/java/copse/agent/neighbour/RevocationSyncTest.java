package copse.agent.neighbour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import copse.agent.peer.Greeting;
import copse.agent.peer.Wire;
import copse.agent.tls.Credentials;
import copse.agent.tls.PemFiles;
import copse.agent.tls.RevocationList;
import copse.agent.tls.Signer;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.SignedRevocations;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RevocationSyncTest {
  private record Agent(PemFiles files, Credentials credentials, RevocationSync sync) {
    List<ByteString> lists() {
      return credentials.revocations().toKeep();
    }
  }

  private record Way(Wire from, Agent to, Wire at) {}

  @TempDir Path root;
  private Signer ca;
  private final Deque<Runnable> checks = new ArrayDeque<>();
  private final List<Way> ways = new ArrayList<>();

  @BeforeEach
  void makeAuthority() throws Exception {
    ca = new Signer(root.resolve("ca"), "Ours");
  }

  private Agent agent(String name) throws IOException {
    PemFiles files = ca.issue(name);
    Credentials credentials = Credentials.load(files);
    RevocationSync sync = new RevocationSync(credentials.revocations(), checks::add);
    credentials.revocations().onChange(sync::spread);
    return new Agent(files, credentials, sync);
  }

  private static Wire sessionAt(Agent agent) {
    Wire wire =
        new Wire(
            new Greeting(Wire.router("near", "10.0.0.1"), "eth1", 1),
            new Greeting(Wire.router("far", "10.0.0.2"), "eth1", 0),
            "192.0.2.2");
    agent.sync.joined(wire);
    return wire;
  }

  private void chain(Agent... agents) {
    for (int i = 1; i < agents.length; i++) {
      Wire left = sessionAt(agents[i - 1]);
      Wire right = sessionAt(agents[i]);
      ways.add(new Way(left, agents[i], right));
      ways.add(new Way(right, agents[i - 1], left));
    }
  }

  /** Returns the number of lists that were sent until all was quiet. */
  private int settle() {
    int lists = 0;
    while (!checks.isEmpty() || ways.stream().anyMatch(way -> !way.from.sent().isEmpty())) {
      for (Way way : ways) {
        for (Frame frame; (frame = way.from.sent().poll()) != null; ) {
          if (frame.hasRevocationDigest()) {
            way.to.sync.received(way.at, frame.getRevocationDigest());
          } else {
            assertThat(++lists).isLessThan(100);
            way.to.sync.received(way.at, frame.getSignedRevocations());
          }
        }
      }
      while (!checks.isEmpty()) {
        checks.remove().run();
      }
    }
    return lists;
  }

  private static SignedRevocations zeros(int bytes) {
    return SignedRevocations.newBuilder().setDer(ByteString.copyFrom(new byte[bytes])).build();
  }

  @Test
  void aListGoesRoundARingAndThenAllIsQuiet() throws Exception {
    List<Agent> ring = List.of(agent("a"), agent("b"), agent("c"), agent("d"), agent("e"));
    chain(ring.toArray(Agent[]::new));
    chain(ring.get(4), ring.get(0));
    assertThat(settle()).isZero();

    ByteString list = ca.list(1, 100);
    ring.get(0).credentials.revocations().offer(list);

    assertThat(settle()).isBetween(4, 6);
    assertThat(ring).allSatisfy(agent -> assertThat(agent.lists()).containsExactly(list));
    chain(ring.get(0), ring.get(2));
    assertThat(settle()).isZero();
  }

  @Test
  void whenTwoMeetTheNewerListWinsAtBoth() throws Exception {
    Agent current = agent("current");
    Agent stale = agent("stale");
    Agent fresh = agent("fresh");
    ByteString newer = ca.list(2, 100);
    current.credentials.revocations().offer(newer);
    stale.credentials.revocations().offer(ca.list(1, 200));

    chain(current, stale, fresh);
    settle();

    assertThat(List.of(current, stale, fresh))
        .allSatisfy(agent -> assertThat(agent.lists()).containsExactly(newer));
  }

  @Test
  void aNewAuthoritysListIsTakenOnceThatAuthorityIsTrusted() throws Exception {
    Signer next = new Signer(root.resolve("next"), "Next");
    String both = Files.readString(ca.ca()) + Files.readString(next.ca());
    Agent early = agent("early");
    Agent late = agent("late");
    chain(early, late);
    Files.writeString(early.files.ca(), both);
    early.credentials.refresh();
    ByteString list = next.list(1, 100);
    early.credentials.revocations().offer(list);
    settle();
    assertThat(late.lists()).isEmpty();

    Files.writeString(late.files.ca(), both);
    late.credentials.refresh();
    settle();

    assertThat(late.lists()).containsExactly(list);
  }

  @Test
  void aNeighbourThatNeverSaysWhatItHoldsIsSentNoList() throws Exception {
    Agent agent = agent("a");
    Wire silent = sessionAt(agent);
    agent.credentials.revocations().offer(ca.list(1, 100));

    assertThat(silent.sent()).isNotEmpty().allMatch(Frame::hasRevocationDigest);
  }

  @Test
  void anOversizedListOrAFloodOfListsEndsTheSession() throws Exception {
    Agent agent = agent("a");
    Wire wire = sessionAt(agent);
    assertThatThrownBy(() -> agent.sync.received(wire, zeros(RevocationList.MAX_BYTES + 1)))
        .hasMessageContaining("the limit is 1048576");
    assertThat(checks).isEmpty();

    int room = RevocationSync.MAX_WAITING_BYTES / RevocationSync.LEAST_COUNTED_BYTES;
    for (int i = 0; i < room; i++) {
      agent.sync.received(wire, zeros(1));
    }
    assertThatThrownBy(() -> agent.sync.received(wire, zeros(1))).hasMessageContaining("faster");

    settle();
    agent.sync.received(wire, zeros(RevocationList.MAX_BYTES));
    settle();
    assertThat(agent.lists()).isEmpty();
  }
}
