package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.value.GroupSpec;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.MemberRates;
import copse.proto.admin.v1.UpdateGroupRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AdminRatesTest {
  private AdminBench bench;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    bench = new AdminBench(directory, Quota.DEFAULT);
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  private static CreateGroupRequest.Builder conference(String exception) {
    MemberRates.Builder send = MemberRates.newBuilder().setDefaultBps(2_000_000);
    send.addEntriesBuilder().setRouter(exception).setBps(5_000_000);
    return create("call", "oslo", "rome").clearBandwidthBps().setSend(send);
  }

  private String refused(CreateGroupRequest.Builder request) {
    return refusal(() -> bench.api.createGroup(request.build()));
  }

  @Test
  void ratesAreResolvedLoggedAndShownOnEachLink() {
    CreateGroupRequest request =
        conference("ROME").addMatches("udp:5004").addMulticast("239.1.1.0/24").build();
    bench.api.createGroup(request);
    GroupSpec asked = ((Request.Create) bench.agent.submitted.get(0)).spec();
    bench.agent.reply =
        CompletableFuture.completedFuture(
            new Reply.Done(FakeAgent.view("call", GroupView.State.UP, asked)));

    Group group = bench.api.createGroup(request).getGroup();

    assertThat(group.getMembersList())
        .extracting(member -> member.getRates().getSendBps())
        .containsExactly(2_000_000L, 5_000_000L);
    assertThat(group.getStructure().getLinksList())
        .isNotEmpty()
        .allMatch(link -> link.getAToBBps() + link.getBToABps() == 7_000_000);
    assertThat(group.getMatchesList()).containsExactly("udp:5004");
    assertThat(group.getMulticastList()).containsExactly("239.1.1.0/24");
    assertThat(bench.log).anyMatch(line -> line.contains("send 2 Mbit/s,rome=5 Mbit/s"));
  }

  @Test
  void aNumberAfterAPortIsAnotherPort() {
    bench.api.createGroup(conference("rome").addMatches("tcp:22").addMatches("80").build());

    assertThat(((Request.Create) bench.agent.submitted.get(0)).spec().selector().matches())
        .map(Object::toString)
        .containsExactly("tcp:22", "tcp:80");
  }

  private static UpdateGroupRequest setPolice(boolean police) {
    return UpdateGroupRequest.newBuilder()
        .setGroup(CreateGroupRequest.newBuilder().setName("call").setPolice(police))
        .addSettings("police")
        .build();
  }

  @Test
  void policingIsAskedForShownAndTurnedOff() {
    bench.api.createGroup(conference("rome").setPolice(true).build());
    GroupSpec asked = ((Request.Create) bench.agent.submitted.get(0)).spec();
    bench.agent.groups.add(FakeAgent.view("call", GroupView.State.UP, asked));

    assertThat(bench.api.updateGroup(setPolice(true)).getGroup().getPolice()).isTrue();
    assertThat(bench.api.updateGroup(setPolice(false)).getDifferencesList())
        .map(change -> change.getSetting() + " " + change.getBefore() + " " + change.getAfter())
        .containsExactly("police true false");
    Edit edit = ((Request.Change) bench.agent.submitted.get(1)).edit();
    assertThat(edit.applyTo(asked)).isEqualTo(asked.withPolice(false));
  }

  @Test
  void aGroupWithOneBandwidthCannotBePoliced() {
    bench.agent.groups.add(FakeAgent.view("call"));

    assertThat(refused(create("call", "oslo", "rome").setPolice(true)))
        .startsWith("INVALID_ARGUMENT")
        .contains("give it rates with --send");
    assertThat(refusal(() -> bench.api.updateGroup(setPolice(true))))
        .startsWith("INVALID_ARGUMENT")
        .contains("give it rates with --send");
    assertThat(bench.agent.submitted).isEmpty();
  }

  @Test
  void contradictionsAreRefused() {
    MemberRates limit = MemberRates.newBuilder().setDefaultBps(1_000_000).build();

    assertThat(refused(conference("10.9.9.9"))).contains("10.9.9.9, not among the members");
    assertThat(refused(conference("rome").setBandwidthBps(1_000_000))).contains("not both");
    assertThat(refused(conference("rome").setReceive(limit).addMulticast("239.1.1.1")))
        .contains("cannot be limited");
    assertThat(refused(conference("rome").addMulticast("ff3e::1"))).contains("no IPv6 prefix");
    assertThat(refused(create("call", "oslo", "rome").setReceive(limit)))
        .contains("together with what they send");
  }

  @ParameterizedTest
  @ValueSource(strings = {"224.0.0.0/4", "127.0.0.1", "169.254.0.0/16", "fe80::/64", "ff3e::/16"})
  void aRangeThatIsNotRoutedAsUnicastIsNoSite(String prefix) {
    CreateGroupRequest.Builder request = create("call", "oslo", "rome");
    request.getMembersBuilder(0).addPrefixes(prefix);

    assertThat(refused(request)).startsWith("INVALID_ARGUMENT").contains("no site");
  }
}
