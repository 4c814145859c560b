package copse.it.upgrade;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Machine;
import copse.it.Result;
import copse.it.Testbed;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * A lab that a release brought up, so its configs and certificates are the release's too. Each
 * router can then be moved to today's build.
 *
 * <pre>
 * north         east
 *   |   \     /   |       links at the hub cost 2,
 *   |     hub     |       and the other two 3
 *   |   /     \   |
 * south         west
 * </pre>
 */
final class MixedLab implements AutoCloseable {
  static final List<String> ROUTERS = List.of("north", "south", "east", "west", "hub");
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  final Testbed bed;

  MixedLab(Build released) throws IOException {
    Path network = Machine.network("bow-tie.csv");
    String name = Machine.labName("upgrade");
    ProcessBuilder up =
        released.command("copse", "lab", "up", network.toString(), "--capacity=10mbit", "--hosts");
    up.environment().put("COPSE_LAB", name);
    Result.of(up).ok();
    bed = Testbed.adopt(name, network);
  }

  /** Runs one build's {@code copse} in a router. */
  Result copse(Build build, String router, String arguments) {
    String program = build.home().resolve("bin/copse").toString();
    return bed.sh(
        router, "COPSE_LAB=%s '%s' %s".formatted(bed.layout().name(), program, arguments));
  }

  JsonNode json(Build build, String router, String arguments) {
    return copse(build, router, arguments + " --json").json();
  }

  /** As the package does it: SIGTERM, and then the new agent on the same files. */
  void upgrade(String router) throws IOException {
    stop(router);
    startToday(router);
  }

  void stop(String router) throws IOException {
    bed.lab().agent(bed.router(router)).orElseThrow().destroy();
    await().atMost(PATIENCE).until(() -> bed.lab().agent(bed.router(router)).isEmpty());
  }

  void startToday(String router) throws IOException {
    bed.lab().start(bed.router(router), Build.TODAY.home());
    bed.lab().awaitAgents(PATIENCE);
    assertThat(runs(router, Build.TODAY)).isTrue();
  }

  boolean runs(String router, Build build) throws IOException {
    long pid = bed.lab().agent(bed.router(router)).orElseThrow().pid();
    return Files.readString(Path.of("/proc/" + pid + "/cmdline"))
        .contains("-Dcopse.home=" + build.home().toRealPath() + "\0");
  }

  /** Waits until a router sees a group up on exactly these links. */
  void awaitUp(String router, String name, String... links) {
    GetGroupRequest request = GetGroupRequest.newBuilder().setName(name).build();
    await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .untilAsserted(
            () -> {
              Group group = bed.admin(router).getGroup(request).getGroup();
              assertThat(group.getState()).isEqualTo(GroupState.GROUP_STATE_UP);
              assertThat(group.getStructure().getLinksList())
                  .map(link -> Testbed.link(link.getA().getName(), link.getB().getName()))
                  .containsExactlyInAnyOrder(links);
            });
  }

  @Override
  public void close() throws IOException {
    bed.close();
  }
}
