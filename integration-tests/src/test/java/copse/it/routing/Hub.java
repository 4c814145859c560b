package copse.it.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Machine;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/**
 * The network of these tests. Its cheapest structure for ash, birch and cedar is the star round the
 * hub, at a cost of 11, though ash routes straight to birch. Birch has two equal paths to cedar.
 */
final class Hub {
  static final String MEMBERS = "ash,birch,cedar";
  static final Duration PATIENCE = Duration.ofSeconds(60);

  private Hub() {}

  static Testbed up(String purpose, LabOptions options) throws IOException {
    return Testbed.up(purpose, Machine.network("hub.csv"), options);
  }

  static Result create(Testbed lab, String members, String bandwidth) {
    return lab.sh(
        "cedar", "copse group create g --json --members " + members + " --bandwidth " + bandwidth);
  }

  /** Creates the group, which must be the one that the planner predicts. */
  static void createAsPlanned(Testbed lab, String members) {
    JsonNode plan = lab.plan("--members", MEMBERS);
    JsonNode group = create(lab, members, "10mbit").json();

    assertThat(group.required("cost").asLong())
        .isEqualTo(plan.required("cost").asLong())
        .isEqualTo(11);
    assertThat(lab.links(group)).isEqualTo(lab.links(plan));
  }

  /** What a router's database says must be the network that the lab was made of. */
  static void checkCapture(Testbed lab) {
    JsonNode captured =
        lab.sh("cedar", "copse topology capture | copse plan - --json --members " + MEMBERS).json();
    assertThat(captured.required("cost").asLong()).isEqualTo(11);
    assertThat(lab.sh("cedar", "copse topology capture | copse topology show - --json").ok())
        .contains("\"nodes\":4,\"links\":5");
  }

  /** Waits until the group has left the hub, and sees that its packets have too. */
  static void awaitWayRound(Testbed lab) throws IOException {
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () ->
                assertThat(lab.links(lab.sh("cedar", "copse group show g --json").json()))
                    .containsExactly("ash-birch", "birch-cedar"));
    assertThat(lab.linksBetween("cedar", "ash")).containsExactly("ash-birch", "birch-cedar");
  }

  /** Gives FRR configuration commands on a router. */
  static void configure(Testbed lab, String node, String... lines) {
    configure(lab, node, lab.layout().directory(lab.router(node)).resolve("frr"), lines);
  }

  static void configure(Testbed lab, String node, Path sockets, String... lines) {
    lab.sh(
            node,
            "vtysh --vty_socket "
                + sockets
                + " -c configure -c '"
                + String.join("' -c '", lines)
                + "'")
        .ok();
  }
}
