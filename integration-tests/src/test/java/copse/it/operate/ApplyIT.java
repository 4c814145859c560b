package copse.it.operate;

import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.ListGroupsRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The harder cases of {@code copse apply}, on a triangle of links of 100 Mbit/s. */
@Tag("full")
class ApplyIT {
  private static Testbed lab;

  @TempDir Path scratch;

  @BeforeAll
  static void up() throws IOException {
    lab = Testbed.up("apply", Machine.network("triangle.csv"), LabOptions.DEFAULT);
  }

  @AfterEach
  void pruneAll() throws IOException {
    apply("cedar", "--prune").ok();
    assertThat(lab.sh("hub", "copse group list --all").ok()).isEmpty();
  }

  @AfterAll
  static void down() throws IOException {
    if (lab != null) {
      lab.close();
    }
  }

  /** Each group is its name and further keys, and lies on the link from ash to cedar. */
  private String command(String options, String... groups) throws IOException {
    String text =
        Stream.of(groups)
            .map(keys -> "{members: [ash, cedar], alpha: 1, name: " + keys + "}")
            .collect(Collectors.joining(", ", "name: office\ngroups: [", "]"));
    return "copse apply " + Files.writeString(scratch.resolve("groups.yaml"), text) + " " + options;
  }

  private Result apply(String router, String options, String... groups) throws IOException {
    return lab.sh(router, command(options, groups));
  }

  private void changesAsItsDryRunSays(String... groups) throws IOException {
    Result rehearsed = apply("hub", "--check", groups);
    assertThat(rehearsed.exit()).as(rehearsed.err()).isEqualTo(3);
    apply("cedar", "", groups).ok();
    apply("ash", "--check", groups).ok();
  }

  @Test
  void aDryRunKnowsWhatFitsTogether() throws IOException {
    String b = "b, bandwidth: 60M, match: tcp";

    Result both = apply("hub", "--dry-run", "a, bandwidth: 1M, match: tcp", b);
    assertThat(both.exit()).isEqualTo(1);
    assertThat(both.out()).contains("1 to create", "1 refused");

    apply("ash", "", "a, bandwidth: 1M, match: tcp").ok();
    assertThat(apply("hub", "--dry-run --prune", b).ok())
        .contains("1 to create, 0 to change, 1 to delete");
    assertThat(lab.sh("ash", "copse group show a").ok()).containsPattern("File +office");
  }

  @Test
  void groupsTradeTheirRangesAndThenTheirDirections() throws IOException {
    String feed = "%s, match: multicast, multicast: 239.1.1.%d, send: %s=70M";
    apply("ash", "", feed.formatted("a", 1, "ash"), feed.formatted("b", 2, "cedar")).ok();

    changesAsItsDryRunSays(feed.formatted("a", 2, "ash"), feed.formatted("b", 1, "cedar"));
    changesAsItsDryRunSays(feed.formatted("a", 2, "cedar"), feed.formatted("b", 1, "ash"));
  }

  @Test
  void bookingsTradeTheirDays() throws IOException {
    String booking = "%s, bandwidth: 70M, from: %s 18:00 Europe/Oslo, for: 2h, every: 1w";
    LocalDate day = LocalDate.now(ZoneOffset.UTC).plusDays(3);
    apply("hub", "", booking.formatted("a", day), booking.formatted("b", day.plusDays(1))).ok();

    changesAsItsDryRunSays(booking.formatted("a", day.plusDays(1)), booking.formatted("b", day));
    assertThat(lab.sh("hub", "copse group show b").ok())
        .containsPattern("State +BOOKED")
        .containsPattern("Starts +" + day + " 18:00 Europe/Oslo");
  }

  @Test
  void aFileWithoutANamePrunesWhatTheFirstReleaseAppliedOnThatRouter() throws IOException {
    for (String name : List.of("udp", "tcp")) {
      CreateGroupRequest.Builder old =
          CreateGroupRequest.newBuilder().setName(name).addMatches(name).setApplied(true);
      List.of("ash", "cedar").forEach(member -> old.addMembersBuilder().setRouter(member));
      lab.admin("ash").createGroup(old.setBandwidthBps(1_000_000).build());
    }
    String prune =
        "echo 'groups: [{name: udp, members: [ash, cedar], bandwidth: 1M, match: udp}]' | copse apply - --prune";

    assertThat(lab.sh("cedar", prune).err()).containsPattern("Not pruned.*: tcp\\.");
    assertThat(lab.sh("ash", prune).ok())
        .isEqualTo("delete tcp\n0 created, 0 changed, 1 deleted, 1 unchanged.\n");
    assertThat(apply("hub", "", "udp, bandwidth: 1M, match: udp").ok())
        .contains("file: none -> office");
  }

  @Test
  void aSignalEndsItWithATrueAccount() throws IOException {
    String[] groups =
        IntStream.range(100, 160)
            .mapToObj(i -> "g" + i + ", bandwidth: 1M, match: udp:" + i)
            .toArray(String[]::new);

    Result cut =
        lab.sh(
            "ash",
            command(
                "& until copse group show g100 >/dev/null 2>&1; do :; done; kill $!; wait $!",
                groups));

    int made = lab.admin("ash").listGroups(ListGroupsRequest.getDefaultInstance()).getGroupsCount();
    assertThat(cut.exit()).isEqualTo(143);
    assertThat(cut.out())
        .endsWith(
            "%d created, 0 changed, 0 deleted, 0 unchanged, %d not done.\n"
                .formatted(made, groups.length - made));
    assertThat(cut.err())
        .contains("cut short: interrupted", "done:\n  g100: create", "  g159: create");
  }

  @Test
  void aSilentMemberIsNamedAndNothingIsMadeOnAGuess() throws IOException {
    lab.lab().kill(lab.router("cedar"));
    try {
      Result unsure = apply("hub", "", "a, bandwidth: 1M");
      assertThat(unsure.exit()).isEqualTo(1);
      assertThat(unsure.err()).contains("a: no answer from cedar");
    } finally {
      lab.lab().start(lab.router("cedar"));
      lab.lab().awaitAgents(Duration.ofSeconds(40));
    }
  }
}
