package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.loopbacks;
import static copse.agent.admin.AdminBench.refusal;
import static copse.agent.admin.FakeAgent.OSLO;
import static copse.agent.admin.FakeAgent.ROME;
import static copse.agent.admin.FakeAgent.TEN_MBIT;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.ListenableFuture;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.Origin;
import copse.core.value.Prefix;
import copse.core.value.Stretch;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupResponse;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.DeleteGroupResponse;
import copse.proto.admin.v1.DrainLinkRequest;
import copse.proto.admin.v1.DrainLinkResponse;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.ListNeighboursRequest;
import copse.proto.admin.v1.ListRoutesRequest;
import copse.proto.admin.v1.ListRoutesResponse;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.NeighbourStatus;
import copse.proto.admin.v1.Node;
import copse.proto.admin.v1.ReoptimizeGroupRequest;
import copse.proto.admin.v1.ResizeGroupRequest;
import copse.proto.admin.v1.RouteEntry;
import copse.proto.admin.v1.SearchAlgorithm;
import copse.proto.admin.v1.UndrainLinkRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AdminCallsTest {
  private static final Origin MINE = new Origin(AdminBench.USER, AdminBench.USER, "");

  private AdminBench bench;
  private FakeAgent agent;
  private AdminServiceBlockingStub api;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    bench = new AdminBench(directory, Quota.DEFAULT);
    agent = bench.agent;
    api = bench.api;
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  @Test
  void everySettingOfACreateReachesTheNode() {
    api.createGroup(
        create("video", "10.0.0.3")
            .addMembers(MemberSpec.newBuilder().setRouter("OSLO").addPrefixes("192.0.2.0/24"))
            .setAlpha(2)
            .setAlgorithm(SearchAlgorithm.SEARCH_ALGORITHM_PAPER)
            .setPairStretch(3)
            .setAllowDetour(true)
            .setExclusive(true)
            .setLifetime(com.google.protobuf.Duration.newBuilder().setSeconds(7200).setNanos(5))
            .setDryRun(true)
            .build());

    GroupSpec spec =
        new GroupSpec(
            List.of(new Member(OSLO, List.of(Prefix.parse("192.0.2.0/24"))), Member.loopback(ROME)),
            TEN_MBIT,
            new Goal(Algorithm.PAPER, new Stretch(2), Optional.of(new Stretch(3)), true),
            true,
            Optional.of(Duration.ofHours(2)));
    assertThat(agent.submitted).containsExactly(new Request.Create("video", spec.with(MINE), true));
    assertThat(bench.log).as("a dry run is no change").isEmpty();
    assertThat(bench.outcomes).isEmpty();
  }

  @Test
  void aCreateHasDefaultsAndAnswersWithTheMeasuredStructure() {
    GroupStructure structure =
        api.createGroup(create("video", "oslo", "rome").build()).getGroup().getStructure();

    assertThat(agent.submitted)
        .containsExactly(
            new Request.Create(
                "video", FakeAgent.view("video").version().spec().with(MINE), false));
    assertThat(structure.getMedian().getName()).isEqualTo("oslo");
    assertThat(structure.getLinksList())
        .map(link -> link.getA().getName() + "-" + link.getB().getName() + " " + link.getCost())
        .containsExactly("oslo-bern 2", "bern-rome 4");
    assertThat(
            List.of(structure.getCost(), structure.getNetworkDiameter(), structure.getMessages()))
        .containsExactly(6L, 5L, 41L);
    assertThat(structure.getStretch()).isEqualTo(1.2);
    assertThat(structure.getLimits().getDiameter()).isEqualTo(15);
    assertThat(structure.getLimits().getCostRatio()).isEqualTo(10);
  }

  @Test
  void eachChangeIsSubmittedTimedAndLoggedWithWhoAsked() throws IOException {
    MemberSpec bern =
        MemberSpec.newBuilder().setRouter("bern").addPrefixes("2001:db8::/32").build();
    api.createGroup(create("video", "oslo", "rome").build());
    api.joinGroup(JoinGroupRequest.newBuilder().setName("video").addMembers(bern).build());
    api.leaveGroup(LeaveGroupRequest.newBuilder().setName("video").addRouters("bern").build());
    api.resizeGroup(
        ResizeGroupRequest.newBuilder().setName("video").setBandwidthBps(64_000).build());
    api.reoptimizeGroup(ReoptimizeGroupRequest.newBuilder().setName("video").build());
    agent.reply = completedFuture(new Reply.Drained(List.of("video")));
    DrainLinkResponse drained =
        api.drainLink(DrainLinkRequest.newBuilder().setNeighbour("eth1").build());
    api.undrainLink(UndrainLinkRequest.newBuilder().setNeighbour("Bern").build());
    agent.reply = completedFuture(new Reply.Deleted(List.of(ROME)));
    DeleteGroupResponse deleted =
        api.deleteGroup(DeleteGroupRequest.newBuilder().setName("video").build());

    String who =
        "uid %s (pid %d) asks to "
            .formatted(Files.getAttribute(bench.socket, "unix:uid"), ProcessHandle.current().pid());
    assertThat(bench.log)
        .containsExactly(
            who + "create group video (10 Mbit/s for oslo,rome)",
            who + "join group video (bern=2001:db8::/32)",
            who + "leave group video (bern)",
            who + "resize group video (64 kbit/s)",
            who + "reoptimize group video",
            who + "drain the link to bern",
            who + "undrain the link to bern",
            who + "delete group video");
    assertThat(bench.outcomes).containsExactly("create", "join", "leave", "resize", "reoptimize");
    assertThat(drained.getRemainingGroupsList()).containsExactly("video");
    assertThat(deleted.getUnconfirmed(0).getName()).isEqualTo("rome");
  }

  @Test
  void racingAndRepeatedCreatesAreWithinTheLimits() throws Exception {
    CompletableFuture<Reply> later = new CompletableFuture<>();
    agent.reply = later;
    List<ListenableFuture<CreateGroupResponse>> racing = new ArrayList<>();
    for (int i = 0; i < 50; i++) {
      racing.add(
          AdminServiceGrpc.newFutureStub(bench.connect())
              .createGroup(create("race" + i, "oslo", "rome").build()));
    }
    assertThat(agent.arrivals.tryAcquire(50, 5, TimeUnit.MINUTES)).isTrue();
    later.complete(new Reply.Done(FakeAgent.view("video")));
    for (ListenableFuture<CreateGroupResponse> call : racing) {
      call.get();
    }
    for (int i = 0; i < 1000; i++) {
      api.createGroup(create("g" + i, "oslo", "rome").build());
    }
    api.createGroup(create("largest").addAllMembers(loopbacks(320)).build());

    assertThat(agent.submitted).hasSize(1051);
  }

  @Test
  void pagesGiveEveryGroupOnceAndInOrder() {
    List<String> names = IntStream.range(1000, 5096).mapToObj(i -> "g".repeat(50) + i).toList();
    agent.groups.addAll(
        names.stream().sorted(Comparator.reverseOrder()).map(FakeAgent::view).toList());
    List<ListGroupsResponse> pages = new ArrayList<>();
    String token = "";
    do {
      pages.add(api.listGroups(ListGroupsRequest.newBuilder().setPageToken(token).build()));
      token = pages.get(pages.size() - 1).getNextPageToken();
    } while (!token.isEmpty());

    assertThat(pages).hasSizeGreaterThan(1);
    assertThat(
            pages.stream()
                .flatMap(page -> page.getGroupsList().stream())
                .map(GroupSummary::getName)
                .toList())
        .isEqualTo(names);
  }

  @Test
  void routesArePagedToo() {
    ListRoutesResponse first =
        api.listRoutes(ListRoutesRequest.newBuilder().setPageSize(1).build());
    ListRoutesResponse second =
        api.listRoutes(
            ListRoutesRequest.newBuilder().setPageToken(first.getNextPageToken()).build());

    assertThat(first.getRoutesList()).map(RouteEntry::getDistance).containsExactly(2L);
    assertThat(second.getRoutesList()).map(RouteEntry::getDistance).containsExactly(5L);
    assertThat(second.getNextPageToken()).isEmpty();
  }

  @Test
  void theAgentAndItsSurroundingsAreShown() {
    agent.groups.add(FakeAgent.view("video"));

    Node node = api.getNode(GetNodeRequest.getDefaultInstance()).getNode();
    LinkStatus link = api.listLinks(ListLinksRequest.getDefaultInstance()).getLinks(0);

    assertThat(
            List.of(
                node.getGroupCount(), node.getConnectedNeighbourCount(), node.getNeighbourCount()))
        .containsExactly(1, 1, 2);
    assertThat(List.of(link.getCapacityBps(), link.getReservedBps(), link.getFreeBps()))
        .containsExactly(48_000_000L, 10_000_000L, 38_000_000L);
    assertThat(List.of(link.getDelayMs(), link.getMeasuredDelayMs())).containsExactly(4.0, 3.5);
    assertThat(link.getTagsList()).containsExactly("sea");
    assertThat(link.getRisksList()).containsExactly("duct");
    assertThat(api.listNeighbours(ListNeighboursRequest.getDefaultInstance()).getNeighboursList())
        .map(NeighbourStatus::hasRouter)
        .containsExactly(true, false);
    assertThat(refusal(() -> api.getGroup(GetGroupRequest.newBuilder().setName("voice").build())))
        .startsWith("NOT_FOUND not_found: no group named 'voice'");
  }
}
