package copse.it.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.Router;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On the line a - b - c, an operator at a runs a group of b and c, which a does not know. */
class OwnersIT {
  private static final ListGroupsRequest ALL = ListGroupsRequest.newBuilder().setAll(true).build();

  @TempDir Path scratch;

  @Test
  void anOperatorChangesAFarGroupWithinItsLimits() throws IOException {
    Path line = Files.writeString(scratch.resolve("line.csv"), "from,to\na,b\nb,c\n");
    try (Testbed lab = Testbed.up("owners", line, LabOptions.DEFAULT)) {
      String desk = admitOperator(lab);
      AdminServiceBlockingStub a = lab.admin("a");
      CreateGroupRequest.Builder sports =
          CreateGroupRequest.newBuilder()
              .setName("sports-1")
              .addMembers(MemberSpec.newBuilder().setRouter("b"))
              .addMembers(MemberSpec.newBuilder().setRouter("c"))
              .setBandwidthBps(10_000_000);
      lab.admin("c").createGroup(sports.build());
      await()
          .atMost(Duration.ofSeconds(60))
          .ignoreExceptions()
          .until(() -> a.listGroups(ALL).getUnansweredCount() == 0);

      Result tooMuch = lab.sh("a", "copse group resize sports-1 --bandwidth 60mbit" + desk);
      lab.sh("a", "copse group resize sports-1 --bandwidth 50mbit" + desk).ok();

      assertThat(tooMuch.err()).contains("desk may give a group at most 50 Mbit/s");
      Group group = a.getGroup(GetGroupRequest.newBuilder().setName("sports-1").build()).getGroup();
      assertThat(group.getBandwidthBps()).isEqualTo(50_000_000);
      assertThat(group.getOwner()).endsWith("@c");
      assertThat(group.getChangedBy()).isEqualTo("desk");
      Group again = a.createGroup(sports.setBandwidthBps(50_000_000).build()).getGroup();
      assertThat(again.getEpoch()).isEqualTo(group.getEpoch());

      lab.lab().kill(lab.router("c"));
      ListGroupsResponse all = a.listGroups(ALL);
      assertThat(all.getGroupsList()).map(GroupSummary::getName).containsExactly("sports-1");
      assertThat(all.getUnansweredList()).map(Router::getName).containsExactly("c");
      assertThatThrownBy(() -> a.getGroup(GetGroupRequest.newBuilder().setName("sport").build()))
          .hasMessageEndingWith("on the routers that answered, but c did not");
    }
  }

  /** Opens a's TCP port, and returns the options with which the operator calls it. */
  private String admitOperator(Testbed lab) throws IOException {
    String port = lab.listenOnTcp("a");
    lab.lab().kill(lab.router("a"));
    lab.lab().start(lab.router("a"));
    Path desk = scratch.resolve("desk");
    lab.sh(
            "a",
            "copse pki client desk --role operator --groups 'sports-*' --max-rate 50mbit --dir %s --out %s"
                .formatted(lab.layout().directory().resolve("_ca"), desk))
        .ok();
    return " --agent %2$s --ca %1$s/ca.pem --cert %1$s/client.pem --key %1$s/client.key"
        .formatted(desk, port);
  }
}
