package copse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import copse.agent.admin.FakeAgent;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.GroupView.Role;
import copse.core.group.GroupView.State;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.core.value.Stretch;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class GroupLogTest {
  private static final NodeId HERE = NodeId.numbered(0);
  private static final GroupVersion VIDEO =
      new GroupVersion(
          new GroupId("video", HERE, 1),
          new Epoch(1, 1, HERE),
          new GroupSpec(
              List.of(Member.loopback(HERE), Member.loopback(NodeId.numbered(1))),
              Bandwidth.parse("1mbit"),
              Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
              false,
              Optional.empty()),
          false);

  private final Logger logger = (Logger) LoggerFactory.getLogger(GroupLog.class);
  private final ListAppender<ILoggingEvent> lines = new ListAppender<>();
  private final GroupLog log = new GroupLog(NodeId::toString);

  @BeforeEach
  void listen() {
    lines.start();
    logger.setLevel(Level.INFO);
    logger.addAppender(lines);
  }

  @AfterEach
  void stopListening() {
    logger.detachAppender(lines);
    logger.setLevel(null);
  }

  @Test
  void aCreatorThatLeavesAHealthyGroupDoesNotWarn() {
    see(State.UP, Role.MEMBER);
    see(State.DEGRADED, Role.CREATOR);
    see(State.UP, Role.CREATOR);

    assertThat(lines.list)
        .map(Object::toString)
        .containsExactly("[INFO] group video is UP", "[INFO] this router has left group video");
  }

  @Test
  void aMemberWarnsOnceOfADegradedGroup() {
    see(State.DEGRADED, Role.MEMBER);
    see(State.DEGRADED, Role.MEMBER);
    see(State.GONE, Role.MEMBER);

    assertThat(lines.list)
        .map(Object::toString)
        .containsExactly("[WARN] group video is DEGRADED", "[INFO] group video is GONE");
  }

  @Test
  void aStandingGroupIsLoggedAgainWhenItsFaultMovesOrItStepsAside() {
    log.accept(FakeAgent.impaired("video", FakeAgent.BERN, "it lost 3", false));
    log.accept(FakeAgent.impaired("video", FakeAgent.BERN, "it lost 9", false));
    log.accept(FakeAgent.impaired("video", FakeAgent.ROME, "chain a\nb drops", false));
    log.accept(FakeAgent.impaired("video", FakeAgent.ROME, "it lost 9", true));
    log.accept(FakeAgent.view("video"));

    assertThat(lines.list)
        .map(Object::toString)
        .containsExactly(
            "[WARN] group video is DEGRADED: 10.0.0.2: it lost 3",
            "[WARN] group video is DEGRADED: 10.0.0.3: chain a b drops",
            "[WARN] group video is DEGRADED, and its unicast takes ordinary routes: 10.0.0.3: it lost 9",
            "[INFO] group video is UP");
  }

  @Test
  void aBookingIsLoggedWithItsStartAndWarnsOnceWhenAtRisk() {
    Schedule match =
        Schedule.once(Instant.parse("2027-03-06T18:00:00Z"), Instant.parse("2027-03-06T20:00:00Z"));
    log.accept(FakeAgent.booked("match", match, Optional.empty()));
    log.accept(
        FakeAgent.booked(
            "match", match, Optional.of(new Refusal.NoTransit(FakeAgent.BERN, "is drained"))));
    log.accept(
        FakeAgent.booked(
            "match", match, Optional.of(new Refusal.NoTransit(FakeAgent.BERN, "is drained"))));

    assertThat(lines.list)
        .map(Object::toString)
        .containsExactly(
            "[INFO] group match is BOOKED for 2027-03-06T18:00:00Z",
            "[WARN] group match is BOOKED for 2027-03-06T18:00:00Z, and at risk: 10.0.0.2: it is drained, so it takes no transit traffic");
  }

  private void see(State state, Role role) {
    log.accept(
        new GroupView(
            VIDEO,
            state,
            role,
            Optional.empty(),
            Collections.emptySortedMap(),
            Optional.empty(),
            Instant.EPOCH));
  }
}
