package copse.cli.web;

import static org.assertj.core.api.Assertions.assertThat;

import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.GroupTraffic;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.Router;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ThroughputTest {
  private static final Router ROME = Router.newBuilder().setAddress("10.0.0.2").build();
  private static final Router RIGA = Router.newBuilder().setAddress("10.0.0.3").build();
  private static final GroupSummary VIDEO =
      GroupSummary.newBuilder().setName("video").setBandwidthBps(8000).build();

  private static GroupTraffic carried(String group, long bytes) {
    return GroupTraffic.newBuilder()
        .setName(group)
        .putCarriedBytes(ROME.getAddress(), bytes)
        .putCarriedBytes(RIGA.getAddress(), bytes)
        .build();
  }

  private static LinkStatus link(Router neighbour, String port) {
    return LinkStatus.newBuilder().setNeighbour(neighbour).setInterface(port).build();
  }

  @Test
  void aLinkCarriesTheSumOfItsGroupsAndACounterThatFellCountsAsStill() {
    Throughput sent =
        Throughput.between(
            List.of(carried("video", 1000), carried("remade", 9000)),
            List.of(carried("video", 3000), carried("remade", 10), carried("new", 500)),
            Duration.ofSeconds(2));
    assertThat(sent.toward(ROME)).isEqualTo(10_000);
  }

  @Test
  void neighboursOnOneInterfaceHaveTheBandwidthEach() {
    Throughput sent =
        Throughput.between(List.of(), List.of(carried("video", 2000)), Duration.ofSeconds(1));
    assertThat(sent.marks(VIDEO, List.of(link(ROME, "eth1"), link(RIGA, "eth1")))).isEmpty();
    assertThat(sent.marks(VIDEO, List.of(link(ROME, "eth1"), link(RIGA, "eth2"))))
        .containsExactly("OVER RATE");
  }

  @Test
  void onlyExcessThatStillGrowsMarksAGroup() {
    List<GroupTraffic> some =
        List.of(GroupTraffic.newBuilder().setName("video").setExcessBytes(9).build());
    assertThat(Throughput.between(List.of(), some, Duration.ofSeconds(1)).marks(VIDEO, List.of()))
        .containsExactly("OVER RATE");
    assertThat(Throughput.between(some, some, Duration.ofSeconds(1)).marks(VIDEO, List.of()))
        .isEmpty();
  }
}
