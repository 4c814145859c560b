package copse.it.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import copse.it.Result;
import copse.lab.traffic.Transfer;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Two bookings of the same traffic follow each other, and the second repeats every week. */
class BookingIT extends TriangleLab {
  private static final List<String> ROUTERS = List.of("a", "hub", "c");
  private static final Duration SLOT = Duration.ofSeconds(5);

  @Test
  void bookingsOutlastRestartsAndRunJustInTheirSlots() throws IOException {
    Map<String, List<String>> untouched = bed.kernels();
    Instant start = Instant.now().plusSeconds(22).truncatedTo(ChronoUnit.SECONDS);
    Instant handOver = start.plus(SLOT);
    Instant end = handOver.plus(SLOT);

    assertThat(book("match", start, "").json().path("state").asText()).isEqualTo("BOOKED");
    book("weekly", handOver, "--every 1w").ok();
    assertThat(book("clash", start.plusSeconds(1), "").err())
        .contains(
            "group 'match' at " + start.plusSeconds(1), "the first free slot starts at " + end);
    assertThat(bed.kernels()).isEqualTo(untouched);
    for (String router : ROUTERS) {
      bed.lab().kill(bed.router(router));
    }
    for (String router : ROUTERS) {
      bed.lab().start(bed.router(router));
    }
    bed.lab().awaitAgents(Duration.ofMinutes(1));

    try (Transfer stream = bed.send("a", "c", "200kbit", Duration.ofMinutes(1))) {
      assertThat(reaches("match", GroupState.GROUP_STATE_UP))
          .isBetween(start.minusSeconds(5), start.plusSeconds(2));
      assertThat(bed.linksBetween("a", "c")).containsExactly("a-hub", "c-hub");
      assertThat(reaches("weekly", GroupState.GROUP_STATE_UP))
          .isBetween(handOver, handOver.plusSeconds(2));
      assertThat(state("c", "match")).isEmpty();
      assertThat(bed.linksBetween("a", "c")).containsExactly("a-hub", "c-hub");
      assertThat(reaches("weekly", GroupState.GROUP_STATE_BOOKED))
          .isBetween(end, end.plusSeconds(2));
      assertThat(stream.stop().lost()).isZero();
    }
    await().untilAsserted(() -> assertThat(bed.kernels()).isEqualTo(untouched));
    assertThat(bed.sh("hub", "copse link list --at " + handOver.plus(Duration.ofDays(7))).ok())
        .contains("weekly");
    bed.sh("c", "copse group delete weekly").ok();
  }

  @Test
  void multicastThatAFirewallWouldKeepOutIsRefusedWhenItIsBooked() {
    bed.sh("hub", FILTER.formatted("forward", "tcp dport 23 drop")).ok();
    try {
      assertThat(
              book("feed", Instant.now().plus(Duration.ofDays(1)), "--multicast 239.1.1.1").err())
          .contains("hub: its firewall could drop", "multicast-past-firewall: [239.1.1.1/32]");
    } finally {
      bed.sh("hub", UNFILTER).ok();
    }
  }

  private static Result book(String name, Instant from, String more) {
    return bed.sh(
        "a",
        "copse group create %s --members a,hub,c --bandwidth 20mbit --from %s --until %s --json %s"
            .formatted(name, from, from.plus(SLOT), more));
  }

  /** When every router has come to show a state. */
  private static Instant reaches(String group, GroupState wanted) {
    await()
        .pollInterval(Duration.ofMillis(20))
        .atMost(Duration.ofSeconds(30))
        .until(
            () ->
                ROUTERS.stream()
                    .allMatch(router -> state(router, group).equals(Optional.of(wanted))));
    return Instant.now();
  }

  private static Optional<GroupState> state(String router, String group) {
    return bed
        .admin(router)
        .listGroups(ListGroupsRequest.getDefaultInstance())
        .getGroupsList()
        .stream()
        .filter(each -> each.getName().equals(group))
        .map(GroupSummary::getState)
        .findFirst();
  }
}
