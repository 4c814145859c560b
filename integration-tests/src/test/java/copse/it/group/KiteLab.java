package copse.it.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.core.value.Bandwidth;
import copse.it.Machine;
import copse.it.Testbed;
import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListLinksRequest;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;

/**
 * One lab for all tests of a class. After each test its groups are deleted, and every kernel must
 * then be as it was at the start.
 *
 * <pre>
 *            north
 *          2 |    \
 * west -2-  hub -2- south      north - south costs 3
 *          2 |
 *           east
 * </pre>
 *
 * Routing joins north and south directly, but the cheapest structure with east joins them at the
 * hub.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class KiteLab {
  static final Set<String> STAR = Set.of("east-hub", "hub-north", "hub-south");

  Testbed bed;
  private Map<String, List<String>> cleanKernels;

  abstract LabOptions.Routing routing();

  @BeforeAll
  void up() throws IOException {
    LabOptions options =
        LabOptions.DEFAULT.withRouting(routing()).withCapacity(Bandwidth.parse("50mbit"));
    bed = Testbed.up("kite", Machine.network("kite.csv"), options);
    cleanKernels = bed.kernels();
  }

  @AfterEach
  void deletingLeavesNoTrace() throws IOException {
    for (LabRouter router : bed.layout().routers()) {
      bed.lab().start(router);
    }
    for (Cable cable : bed.lab().cutCables()) {
      CableEnd port = bed.layout().port(cable);
      bed.lab().mend(port.router(), port.neighbour());
    }
    settle();
    for (String member : List.of("north", "south", "east", "west")) {
      for (String name : groups(member)) {
        bed.admin(member).deleteGroup(DeleteGroupRequest.newBuilder().setName(name).build());
      }
    }
    eventually(this::assertKernelsAreClean);
    for (LabRouter router : bed.layout().routers()) {
      eventually(() -> assertThat(links(router.name())).noneMatch(LinkStatus::getDamped));
    }
  }

  @AfterAll
  void down() throws IOException {
    if (bed != null) {
      bed.close();
    }
  }

  void settle() throws IOException {
    bed.lab().awaitRouting();
    bed.lab().awaitAgents(Duration.ofMinutes(1));
  }

  void assertKernelsAreClean() {
    assertThat(bed.kernels()).isEqualTo(cleanKernels);
  }

  /** The names of the groups that a node's agent knows. */
  List<String> groups(String node) {
    return bed
        .admin(node)
        .listGroups(ListGroupsRequest.getDefaultInstance())
        .getGroupsList()
        .stream()
        .map(GroupSummary::getName)
        .toList();
  }

  List<LinkStatus> links(String node) {
    return bed.admin(node).listLinks(ListLinksRequest.getDefaultInstance()).getLinksList();
  }

  /** Runs {@code copse group ARGUMENTS --json} on a node. */
  JsonNode group(String node, String arguments) {
    return bed.sh(node, "copse group " + arguments + " --json").json();
  }

  /**
   * Creates the group g, of 20 Mbit/s, whose structure is {@link #STAR} and whose median is north.
   */
  void createStar() {
    JsonNode created =
        group("north", "create g --members north,south,east --bandwidth 20mbit --alpha 2");
    assertThat(bed.links(created)).isEqualTo(STAR);
    assertThat(created.path("median").asText()).isEqualTo("north");
  }

  static void eventually(ThrowingRunnable assertion) {
    await()
        .atMost(Duration.ofMinutes(1))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(300))
        .pollInSameThread()
        .untilAsserted(assertion);
  }
}
