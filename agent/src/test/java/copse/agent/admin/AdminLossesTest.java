package copse.agent.admin;

import static copse.agent.admin.FakeAgent.BERN;
import static copse.agent.admin.FakeAgent.ROME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import copse.core.api.Reply;
import copse.core.value.Loss;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.MeasureGroupRequest;
import copse.proto.admin.v1.MeasureGroupResponse;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AdminLossesTest {
  private AdminBench bench;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    bench = new AdminBench(directory, Quota.DEFAULT);
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aGroupThatLosesPacketsKeepsItsStructureAndGivesTheCause(boolean bypassed) {
    bench.agent.groups.add(FakeAgent.impaired("video", BERN, "it drops them", bypassed));

    Group group =
        bench.api.getGroup(GetGroupRequest.newBuilder().setName("video").build()).getGroup();
    GroupSummary summary =
        bench.api.listGroups(ListGroupsRequest.getDefaultInstance()).getGroups(0);

    assertThat(group.getState()).isEqualTo(GroupState.GROUP_STATE_DEGRADED);
    assertThat(group.getStructure().getLinksList()).hasSize(2);
    assertThat(group.getMembersList()).hasSize(2).noneMatch(GroupMember::hasAbsence);
    assertThat(group.getTrouble().getReason()).isEqualTo("path_fault");
    assertThat(summary.getProblem().getMessage()).isEqualTo("bern: it drops them");
    assertThat(List.of(group.getBypassed(), summary.getBypassed())).containsOnly(bypassed);
  }

  @Test
  void aLossHasANeighbourOnlyOnALink() {
    List<Loss> losses =
        List.of(new Loss(BERN, Optional.of(ROME), 325), new Loss(ROME, Optional.empty(), 4));
    bench.agent.reply =
        CompletableFuture.completedFuture(new Reply.Measured(new TreeMap<>(), losses));

    MeasureGroupResponse measured =
        bench.api.measureGroup(MeasureGroupRequest.newBuilder().setName("video").build());

    assertThat(measured.getLossesList())
        .map(
            loss ->
                tuple(loss.getRouter().getName(), loss.getNeighbour().getName(), loss.getPackets()))
        .containsExactly(tuple("bern", "rome", 325L), tuple("rome", "", 4L));
    assertThat(measured.getLosses(1).hasNeighbour()).isFalse();
  }
}
