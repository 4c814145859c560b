package copse.it.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** {@code doctor} and {@code cleanup}, on a router that goes from healthy to misconfigured. */
class HostCommandsIT {
  @Test
  void theDoctorFindsWhatIsWrongAndCleanupLeavesOnlyWhatIsNotOurs() throws IOException {
    try (Testbed lab = Hub.up("doctor", LabOptions.DEFAULT)) {
      Hub.create(lab, Hub.MEMBERS, "10mbit").ok();
      JsonNode healthy = lab.sh("ash", "copse doctor --json").json();
      assertThat(healthy.findValuesAsText("status")).containsOnly("ok");
      assertThat(healthy.findValuesAsText("check")).filteredOn("neighbour"::equals).hasSize(2);
      String ash = lab.layout().adminSocket(lab.router("ash")).toString();
      assertThat(
              lab.sh("birch", "copse doctor --json --socket " + ash)
                  .json()
                  .findValuesAsText("check"))
          .as("what ash's agent checks when it is asked from elsewhere")
          .isEqualTo(healthy.findValuesAsText("check"));

      summaryRouteIsNamed(lab);

      lab.lab().kill(lab.router("hub"));
      await()
          .atMost(Hub.PATIENCE)
          .untilAsserted(() -> assertThat(failures(lab, "ash")).containsOnlyKeys("neighbour"));

      Result refused = lab.sh("ash", "copse cleanup");
      assertThat(refused.exit()).isEqualTo(1);
      assertThat(refused.err()).contains("an agent is running");
      assertThat(lab.sh("hub", "copse cleanup").ok()).contains("Removed nftables table");
      assertThat(lab.sh("hub", "tc qdisc; nft list ruleset; ip rule").ok())
          .doesNotContain("htb", "copse", "fwmark");

      lab.sh(
              "hub",
              "tc qdisc add dev eth1 root handle 7: htb; sysctl -w net.ipv4.ip_forward=0 net.ipv4.conf.all.rp_filter=1 net.ipv4.conf.eth2.rp_filter=0")
          .ok();
      assertThat(lab.sh("hub", "copse cleanup --json").json().required("removed")).isEmpty();
      Map<String, String> fixes = failures(lab, "hub");
      assertThat(fixes).containsOnlyKeys("qdisc", "forwarding", "rp_filter");

      lab.sh("hub", fixes.get("qdisc").split("'", -1)[1]).ok();
      lab.sh("hub", fixes.get("forwarding").split(",", -1)[0]).ok();
      lab.sh("hub", fixes.get("rp_filter").split(",", -1)[0]).ok();
      assertThat(lab.sh("hub", "copse doctor").ok()).contains("0 failures, 1 warning");
    }
  }

  private static void summaryRouteIsNamed(Testbed lab) {
    lab.sh("ash", "ip route add 10.99.0.0/16 dev eth1").ok();

    Result refused =
        lab.sh("ash", "copse group create far --members ash,10.99.0.1 --bandwidth 1mbit");

    assertThat(refused.exit()).isEqualTo(1);
    assertThat(refused.err()).contains("summary route 10.99.0.0/16");
  }

  /** The fix for each check that fails. */
  private static Map<String, String> failures(Testbed lab, String node) throws IOException {
    Result doctor = lab.sh(node, "copse doctor --json");
    assertThat(doctor.exit()).as("%s", doctor).isEqualTo(1);
    Map<String, String> fixes = new TreeMap<>();
    for (JsonNode finding : new ObjectMapper().readTree(doctor.out()).required("findings")) {
      if (finding.required("status").asText().equals("failure")) {
        fixes.put(finding.required("check").asText(), finding.required("fix").asText());
      }
    }
    return fixes;
  }
}
