package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.failure;
import static copse.agent.admin.AdminBench.refusal;
import static copse.agent.admin.FakeAgent.BERN;
import static copse.agent.admin.FakeAgent.OSLO;
import static copse.agent.admin.FakeAgent.ROME;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.wire.GroupCodec;
import copse.agent.wire.ValueCodec;
import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.GroupView.Role;
import copse.core.value.Author;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.GetGroupResponse;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.ListEventsRequest;
import copse.proto.admin.v1.ListEventsResponse;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.ResizeGroupRequest;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.peer.v1.Sighting;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Calls at oslo about groups that only bern or rome knows. */
class WholeNetworkTest {
  private static final NodeId RIGA = NodeId.parse("10.0.0.4");
  private static final ListGroupsRequest ALL = ListGroupsRequest.newBuilder().setAll(true).build();

  private AdminBench bench;
  private AdminServiceBlockingStub api;
  private FakeAgent bern;
  private FakeAgent rome;

  @BeforeEach
  void start(@TempDir Path directory) throws Exception {
    bench = new AdminBench(directory, Quota.DEFAULT);
    api = bench.api;
    bern = bench.add(BERN);
    rome = bench.add(ROME);
    bench.agent.names.put(RIGA, "riga");
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  @Test
  void eachGroupIsListedOnceAsAMemberSeesIt() {
    bern.groups.addAll(
        List.of(view("video", OSLO, Role.TRANSIT), view("voice", BERN, Role.MEMBER)));
    rome.groups.addAll(List.of(view("video", OSLO, Role.MEMBER), view("voice", ROME, Role.MEMBER)));
    bench.agent.groups.add(view("video-2", OSLO, Role.MEMBER));
    bench.agent.directory.add(RIGA);

    ListGroupsResponse all = api.listGroups(ALL);

    assertThat(all.getGroupsList())
        .map(group -> group.getName() + " " + group.getVia())
        .containsExactly("video 10.0.0.3", "video-2 10.0.0.1", "voice 10.0.0.2", "voice 10.0.0.3");
    assertThat(all.getUnansweredList()).map(Router::getName).containsExactly("riga");
  }

  @Test
  void tenThousandGroupsComeInOrderAndInPagesThatFitAFrame() {
    List<GroupView> groups =
        IntStream.range(0, 10_000)
            .mapToObj(i -> view("g" + (10_000 + i), OSLO, Role.MEMBER))
            .toList();
    bench.agent.groups.addAll(groups.subList(6_000, 9_000));
    bern.groups.addAll(groups.subList(0, 7_000));
    rome.groups.addAll(
        IntStream.range(0, 10_000)
            .filter(i -> i >= 8_500 || i % 9 == 0)
            .mapToObj(groups::get)
            .toList());

    assertThat(names(ALL))
        .isEqualTo(groups.stream().map(group -> group.version().id().name()).toList());
  }

  @Test
  void smallPagesSkipNothingWhicheverRouterHasTheNextGroup() {
    Stream.of("a", "b", "c", "f").forEach(name -> bern.groups.add(view(name, BERN, Role.MEMBER)));
    Stream.of("c", "d", "e").forEach(name -> rome.groups.add(view(name, ROME, Role.MEMBER)));

    assertThat(names(ALL.toBuilder().setPageSize(1).build()))
        .containsExactly("a", "b", "c", "c", "d", "e", "f");
  }

  @Test
  void aFarGroupIsShownAndChangedAtAMember() {
    bern.groups.add(view("video", OSLO, Role.TRANSIT));
    rome.groups.add(view("video", OSLO, Role.MEMBER));
    bench.agent.directory.add(RIGA);

    GetGroupResponse shown = api.getGroup(get("video").build());
    api.resizeGroup(
        ResizeGroupRequest.newBuilder().setName("video").setBandwidthBps(20_000_000).build());

    assertThat(shown.getGroup().getVia().getName()).isEqualTo("rome");
    assertThat(shown.getUnansweredList()).map(Router::getName).containsExactly("riga");
    assertThat(rome.submitted)
        .containsExactly(
            new Request.Change(
                "video",
                new Edit.Resize(Bandwidth.parse("20M")),
                false,
                0,
                Author.unlimited(AdminBench.USER)));
    assertThat(bench.log)
        .singleElement()
        .asString()
        .endsWith(") at oslo asks to resize group video (20 Mbit/s)");
  }

  @Test
  void aFarRefusalKeepsItsStatusAndReason() {
    rome.groups.add(FakeAgent.view("video"));
    rome.reply = completedFuture(new Reply.Refused(new Refusal.Contended(BERN)));

    assertThat(
            refusal(
                () -> api.deleteGroup(DeleteGroupRequest.newBuilder().setName("video").build())))
        .isEqualTo("ABORTED contended: other changes kept bern busy; try again");
  }

  @Test
  void aGroupThatIsKnownHereCostsNoMessage() {
    bench.agent.groups.add(FakeAgent.view("video"));

    api.getGroup(get("video").build());
    api.createGroup(create("voice", "bern", "rome").build());

    assertThat(bench.agent.forwarded).isEmpty();
  }

  @Test
  void notFoundIsCertainOnlyIfEveryRouterAnswered() throws IOException {
    assertThat(refusal(() -> api.getGroup(get("vidoe").build())))
        .isEqualTo("NOT_FOUND not_found: no group named 'vidoe' is known on any router");

    bench.agent.directory.add(RIGA);
    RefusalInfo doubt =
        RefusalInfo.parseFrom(
            failure(() -> api.getGroup(get("vidoe").build())).getTrailers().get(Denial.DETAILS));

    assertThat(doubt.getMessage())
        .isEqualTo(
            "no group named 'vidoe' is known on the routers that answered, but riga did not");
    assertThat(doubt.getUnansweredList()).map(Router::getName).containsExactly("riga");
  }

  @Test
  void anAgentThatIsStillStartingHasNotAnswered() {
    bench.agent.directory.add(RIGA);
    bench.agent.others.put(RIGA, new FakeAgent(RIGA));

    assertThat(api.listGroups(ALL).getUnansweredList())
        .map(Router::getName)
        .containsExactly("riga");
  }

  @Test
  void aSilentRouterIsWaitedForInFullOnlyOnce() {
    bench.agent.directory.add(RIGA);

    api.listGroups(ALL);
    api.listGroups(ALL);

    assertThat(bench.agent.forwarded)
        .filteredOn(forward -> forward.router().equals(RIGA))
        .map(forward -> forward.patience().toMillis())
        .containsExactly(2_000L, 250L);
  }

  @Test
  void manySilentRoutersStillLeaveARefusalThatAClientCanRead() {
    IntStream.range(100, 500).mapToObj(NodeId::numbered).forEach(bench.agent.directory::add);

    assertThat(refusal(() -> api.getGroup(get("video").build())))
        .startsWith("NOT_FOUND")
        .endsWith(" and 392 more did not");
  }

  @Test
  void namesakesAreToldApartByARouterThatKnowsOne() {
    bern.groups.add(view("video", BERN, Role.MEMBER));
    rome.groups.add(view("video", ROME, Role.MEMBER));

    assertThat(
            refusal(
                () -> api.deleteGroup(DeleteGroupRequest.newBuilder().setName("video").build())))
        .isEqualTo(
            "FAILED_PRECONDITION ambiguous_group: 2 unrelated groups are named 'video'; choose one with --via and one of bern, rome");
    assertThat(api.getGroup(get("video").setVia("ROME").build()).getGroup().getCreator().getName())
        .isEqualTo("rome");
    assertThat(refusal(() -> api.getGroup(get("video").setVia("oslo").build())))
        .endsWith("no group named 'video' is known on oslo");
    assertThat(refusal(() -> api.getGroup(get("video").setVia("riga").build())))
        .startsWith("UNAVAILABLE unanswered: riga did not answer");
  }

  @Test
  void anApplyWithoutAFileLeavesFarNamesakesAlone() {
    rome.groups.add(FakeAgent.view("video"));
    UpdateGroupRequest.Builder compare =
        UpdateGroupRequest.newBuilder()
            .setCompareOnly(true)
            .setGroup(create("video", "oslo", "rome").setApplied(true));

    assertThat(refusal(() -> api.updateGroup(compare.build()))).startsWith("NOT_FOUND");
    compare.getGroupBuilder().setFile("studio");
    assertThat(api.updateGroup(compare.build()).getDifferencesList())
        .map(each -> each.getSetting() + " " + each.getBefore() + " " + each.getAfter())
        .containsExactly("file none studio");
  }

  @Test
  void onlyAFewQuestionsAreOpenAtOnce() {
    Pacer pacer = new Pacer();
    List<CompletableFuture<String>> begun = new CopyOnWriteArrayList<>();
    List<CompletableFuture<String>> results =
        IntStream.rangeClosed(0, Pacer.PLACES)
            .mapToObj(
                i ->
                    pacer.run(
                        () -> {
                          CompletableFuture<String> work =
                              i < Pacer.PLACES
                                  ? new CompletableFuture<>()
                                  : completedFuture("last");
                          begun.add(work);
                          return work;
                        },
                        String::length))
            .toList();

    assertThat(begun).hasSize(Pacer.PLACES);
    begun.get(0).completeExceptionally(new IllegalStateException());
    assertThat(results.get(Pacer.PLACES).join()).isEqualTo("last");
  }

  private List<String> names(ListGroupsRequest first) {
    List<String> names = new ArrayList<>();
    String token = "";
    do {
      ListGroupsResponse page = api.listGroups(first.toBuilder().setPageToken(token).build());
      assertThat(page.getUnansweredList()).isEmpty();
      page.getGroupsList().forEach(group -> names.add(group.getName()));
      token = page.getNextPageToken();
    } while (!token.isEmpty());
    return names;
  }

  private static GetGroupRequest.Builder get(String name) {
    return GetGroupRequest.newBuilder().setName(name);
  }

  private static GroupView view(String name, NodeId creator, Role role) {
    GroupView usual = FakeAgent.view(name);
    GroupVersion version =
        new GroupVersion(
            new GroupId(name, creator, 1_000),
            usual.version().epoch(),
            usual.version().spec(),
            false);
    return new GroupView(
        version,
        usual.state(),
        role,
        Optional.empty(),
        usual.absent(),
        usual.trouble(),
        usual.born());
  }

  private static void saw(FakeAgent witness, String name, int second) {
    Sighting.Builder seen =
        Sighting.newBuilder()
            .setWitness(ValueCodec.encode(witness.self()))
            .setEpoch(GroupCodec.encode(new Epoch(second, second, BERN)));
    seen.getEventBuilder()
        .setId(name + second)
        .setGroup(name)
        .setKind(GroupEvent.Kind.KIND_CHANGED)
        .setBy("x".repeat(100))
        .getTimeBuilder()
        .setSeconds(second);
    witness.history().put(seen.build());
  }

  @Test
  void theEventsOfOneNameAreGatheredFromEveryRouter() {
    saw(rome, "video", 30);
    saw(rome, "video", 20);
    saw(bern, "video", 20);
    saw(bern, "video", 10);
    saw(bern, "voice", 25);
    bench.agent.directory.add(RIGA);
    ListEventsRequest.Builder video = ListEventsRequest.newBuilder().setName("video");
    video.getSinceBuilder().setSeconds(20);

    ListEventsResponse told = api.listEvents(video.build());

    assertThat(told.getEventsList())
        .map(event -> event.getTime().getSeconds())
        .containsExactly(20L, 30L);
    assertThat(told.getUnansweredList()).map(Router::getName).containsExactly("riga");
    assertThat(api.listEvents(video.clearName().build()).getEventsList())
        .map(GroupEvent::getGroup)
        .containsExactly("video", "voice", "video");
    assertThat(AdminBench.refusal(() -> api.listEvents(video.setName("a b").build())))
        .startsWith("INVALID_ARGUMENT invalid: a group's name is");
  }

  @Test
  void theEventsOfThousandsOfGroupsComeInPagesAndEachOnce() {
    for (int i = 0; i < 3000; i++) {
      saw(bern, "g" + i, 10);
      saw(i % 2 == 0 ? rome : bench.agent, "g" + i, 10);
    }
    List<GroupEvent> events = new ArrayList<>();
    ListEventsRequest.Builder request = ListEventsRequest.newBuilder();
    do {
      ListEventsResponse page = api.listEvents(request.build());
      assertThat(page.getSerializedSize()).isLessThan(300_000);
      assertThat(page.getUnansweredList()).isEmpty();
      events.addAll(page.getEventsList());
      request.setPageToken(page.getNextPageToken());
    } while (!request.getPageToken().isEmpty());

    assertThat(events).map(GroupEvent::getGroup).hasSize(3000).doesNotHaveDuplicates();
  }
}
