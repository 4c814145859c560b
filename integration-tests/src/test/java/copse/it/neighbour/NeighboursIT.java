package copse.it.neighbour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import copse.cli.client.AgentClient;
import copse.it.Machine;
import copse.it.Result;
import copse.lab.layout.LabOptions;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.MemberSpec;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NeighboursIT {
  @Test
  void linksFollowTheNetworkAndOutliveAgents(@TempDir Path directory) throws Exception {
    Machine.requireLab(LabOptions.Routing.STATIC);
    try (Segment net = new Segment(directory)) {
      net.build();
      for (String router : Segment.ROUTERS) {
        net.start(router);
      }
      awaitLinks(net, "a", "b eth0 2 connected []", "c eth1 5 connected []");
      awaitLinks(net, "c", "a eth1 5 connected []", "b eth1 5 connected []");
      createGroup(net);

      theGroupMovesBetweenParallelLinks(net);
      aSecondAgentIsRefused(net);
      bothEndsOfALinkRestart(net);
    }
  }

  private static void theGroupMovesBetweenParallelLinks(Segment net) {
    awaitLinks(net, "b", "a eth0 2 connected [g]", "c eth1 5 connected []");
    net.sh("a", "ip link delete eth0");
    awaitLinks(net, "a", "b eth1 5 connected [g]", "c eth1 5 connected []");
    eventually(() -> assertThat(net.sh("b", "tc class show dev eth1")).contains("rate 10Mbit"));
    net.plugSecondLink();
    awaitLinks(net, "a", "b eth0 2 connected [g]", "c eth1 5 connected []");
    eventually(() -> assertThat(net.sh("b", "tc class show dev eth0")).contains("rate 10Mbit"));
  }

  private static void aSecondAgentIsRefused(Segment net) {
    Result second = Segment.run(net.copsed("a"));
    assertThat(second.exit()).isOne();
    assertThat(second.err()).contains("another agent");
  }

  private static void bothEndsOfALinkRestart(Segment net) throws Exception {
    net.sh("a", "kill -HUP " + net.agent("a").pid());
    eventually(() -> assertThat(net.log("a")).content().contains("reloaded"));
    net.agent("b").destroyForcibly().waitFor();
    net.agent("a").destroy();
    assertThat(net.agent("a").waitFor()).isZero();
    assertThat(net.sh("a", "tc class show dev eth0")).contains("rate 10Mbit");
    net.start("a");
    awaitLinks(net, "a", "b eth0 2 silent [g]", "c eth1 5 connected []");
  }

  private static void createGroup(Segment net) {
    CreateGroupRequest request =
        CreateGroupRequest.newBuilder()
            .setName("g")
            .setBandwidthBps(10_000_000)
            .addMembers(MemberSpec.newBuilder().setRouter("a"))
            .addMembers(MemberSpec.newBuilder().setRouter("b"))
            .build();
    try (AgentClient client = AgentClient.local(net.socket("a"))) {
      eventually(() -> client.call(admin -> admin.createGroup(request)));
    }
  }

  private static void awaitLinks(Segment net, String router, String... expected) {
    eventually(
        () -> {
          try (AgentClient client = AgentClient.local(net.socket(router))) {
            assertThat(
                    client
                        .call(admin -> admin.listLinks(ListLinksRequest.getDefaultInstance()))
                        .getLinksList())
                .as(Files.readString(net.log(router)))
                .map(NeighboursIT::brief)
                .containsExactlyInAnyOrder(expected);
          }
        });
  }

  private static String brief(LinkStatus link) {
    return "%s %s %d %s %s"
        .formatted(
            link.getNeighbour().getName(),
            link.getInterface(),
            link.getCost(),
            link.getConnected() ? "connected" : "silent",
            link.getGroupsList());
  }

  private static void eventually(ThrowingRunnable assertion) {
    await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofMillis(300))
        .pollInSameThread()
        .ignoreExceptions()
        .untilAsserted(assertion);
  }
}
