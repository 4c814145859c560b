package copse.it.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.ListGroupsRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/**
 * Three routers with hosts. Routing goes from a straight to c, and a group of all takes a-hub-c.
 */
abstract class TriangleLab {
  static final String SITES =
      "a=172.16.1.0/24+fd00:172:1::/64,hub=172.16.2.0/24+fd00:172:2::/64,c=172.16.3.0/24+fd00:172:3::/64";
  static final String FILTER =
      "nft 'add table inet other; add chain inet other f { type filter hook %s priority 0; }; add rule inet other f %s'";
  static final String UNFILTER = "nft delete table inet other";

  static Testbed bed;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    bed =
        Testbed.up(
            "verify",
            Files.writeString(
                directory.resolve("network.csv"),
                "source,target,cost\na,hub,10\nhub,c,10\na,c,15\n"),
            LabOptions.DEFAULT.withFamily(LabOptions.Family.DUAL).withHosts());
  }

  @AfterAll
  static void stop() throws IOException {
    if (bed != null) {
      bed.close();
    }
  }

  @AfterEach
  void deleteTheGroup() {
    bed.sh("a", "copse group delete g");
  }

  static void create(String membersAndOptions) {
    bed.sh("a", "copse group create g --members " + membersAndOptions).ok();
  }

  static JsonNode shown(String router) {
    return bed.sh(router, "copse group show g --json").json();
  }

  /** As the router's agent has it, without asking the others. */
  static GroupState state(String router) {
    return bed.admin(router)
        .listGroups(ListGroupsRequest.getDefaultInstance())
        .getGroups(0)
        .getState();
  }

  static void awaitState(GroupState wanted, Duration longest) {
    await()
        .atMost(longest)
        .untilAsserted(
            () ->
                assertThat(Stream.of("a", "hub", "c").map(TriangleLab::state))
                    .containsOnly(wanted));
  }
}
