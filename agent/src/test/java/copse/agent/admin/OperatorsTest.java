package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.refusal;
import static copse.agent.admin.FakeAgent.OSLO;
import static copse.agent.admin.FakeAgent.ROME;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.MessageLite;
import copse.agent.config.Config;
import copse.agent.tls.Authority;
import copse.agent.tls.Credentials;
import copse.agent.tls.Grant;
import copse.agent.tls.Identity;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Role;
import copse.core.api.Request;
import copse.core.value.Author;
import copse.core.value.Bandwidth;
import copse.core.value.Origin;
import copse.core.value.Payload;
import copse.core.value.Priority;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.ReoptimizeGroupRequest;
import copse.proto.admin.v1.ResizeGroupRequest;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.peer.v1.ForwardedAnswer;
import copse.proto.peer.v1.ForwardedCall;
import copse.proto.peer.v1.ForwardedCaller;
import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import io.grpc.stub.ClientCalls;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An operator's certificate at oslo, and local users of operators' Unix groups. */
class OperatorsTest {
  private static final Grant SPORTS =
      new Grant(List.of("sports-*"), Optional.of(Bandwidth.parse("50M")), new Priority(3));
  private static final Author DESK = new Author("desk", SPORTS.maxRate(), SPORTS.highest());
  private static final String FORBIDDEN = "PERMISSION_DENIED forbidden: ";

  private AdminBench bench;
  private AdminServiceBlockingStub api;
  private FakeAgent rome;

  @BeforeEach
  void start(@TempDir Path directory) throws Exception {
    bench = new AdminBench(directory, Quota.DEFAULT);
    rome = bench.add(ROME);
    Authority ca = Authority.create(directory.resolve("ca"));
    PemFiles node = ca.issueNode("oslo", OSLO.address(), directory.resolve("oslo"));
    SslContext desk =
        AdminAccessTest.tls(
            ca.issue(
                    new Identity.Client("desk", Role.OPERATOR, Optional.of(SPORTS)),
                    List.of(),
                    Duration.ofDays(1))
                .replaceIn(directory.resolve("desk")));
    int port =
        bench.server.listen(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            Credentials.load(node).adminServer());
    api = bench.connect(port, to -> to.sslContext(desk));
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  @Test
  void aGroupWithinTheGrantIsCreatedAndRecordsItsOwner() {
    api.createGroup(
        create("sports-1", "oslo", "rome")
            .setBandwidthBps(50_000_000)
            .setPriority(3)
            .setFile("matches")
            .build());

    assertThat(((Request.Create) bench.agent.submitted.get(0)).spec().origin())
        .isEqualTo(new Origin("desk", "desk", "matches"));
  }

  @Test
  void aCreatePastALimitIsRefusedHereOrFarAndAlsoAsADryRun() {
    Map<CreateGroupRequest.Builder, String> refused =
        Map.of(
            create("news", "oslo", "rome"),
                "desk may change only the groups named sports-*, and not 'news'",
            create("sports-1", "oslo", "rome").setBandwidthBps(51_000_000),
                "desk may give a group at most 50 Mbit/s, and this one would have 51 Mbit/s",
            create("sports-2", "oslo", "rome").setPriority(2),
                "desk may use no priority above 3, and this group would have 2",
            create("sports-3", "oslo", "rome").setExclusive(true),
                "desk may give a group at most 50 Mbit/s, and an exclusive one takes its links whole");

    refused.forEach(
        (call, why) -> {
          assertThat(refusal(() -> api.createGroup(call.build()))).isEqualTo(FORBIDDEN + why);
          assertThat(refusal(() -> api.createGroup(call.setVia("rome").build())))
              .isEqualTo(FORBIDDEN + why);
          assertThat(refusal(() -> api.createGroup(call.setDryRun(true).setScenario(7).build())))
              .isEqualTo(FORBIDDEN + why);
        });
    assertThat(bench.agent.submitted).isEmpty();
    assertThat(rome.submitted).isEmpty();
  }

  @Test
  void noCallChangesAnythingButTheOperatorsOwnGroups() {
    bench.agent.groups.add(FakeAgent.view("news"));

    assertThat(AdminServiceGrpc.getServiceDescriptor().getMethods())
        .filteredOn(method -> !method.isSafe())
        .hasSize(11)
        .allSatisfy(
            method ->
                assertThat(refusal(() -> callAbout("news", method)))
                    .startsWith(FORBIDDEN + "desk "));
    assertThat(bench.agent.submitted).isEmpty();
    assertThat(bench.agent.forwarded).isEmpty();
    assertThat(api.getGroup(GetGroupRequest.newBuilder().setName("news").build()).hasGroup())
        .isTrue();
  }

  @Test
  void everyChangeCarriesTheLimitsToTheMemberThatLeadsIt() {
    rome.groups.add(FakeAgent.view("sports-1"));

    api.joinGroup(
        JoinGroupRequest.newBuilder()
            .setName("sports-1")
            .addMembers(MemberSpec.newBuilder().setRouter("bern"))
            .build());
    api.leaveGroup(LeaveGroupRequest.newBuilder().setName("sports-1").addRouters("oslo").build());
    api.resizeGroup(
        ResizeGroupRequest.newBuilder().setName("sports-1").setBandwidthBps(9_000_000).build());
    api.reoptimizeGroup(ReoptimizeGroupRequest.newBuilder().setName("sports-1").build());
    api.updateGroup(
        UpdateGroupRequest.newBuilder()
            .setGroup(create("sports-1").setPriority(0))
            .addSettings("priority")
            .build());

    assertThat(rome.submitted)
        .map(request -> ((Request.Change) request).author())
        .hasSize(5)
        .containsOnly(DESK);
  }

  @Test
  void theFarAgentChecksTheCallerAgainAndTakesNoDrain() throws IOException {
    rome.groups.add(FakeAgent.view("news"));
    ForwardedCaller desk =
        new Caller("desk", "desk", Role.OPERATOR, List.of(SPORTS), Optional.empty()).encode();
    ForwardedCaller.Builder later = desk.toBuilder();
    later.getGrantsBuilder(0).mergeFrom(new byte[] {15 << 3, 1});

    assertThat(passedOn("DeleteGroup", desk)).contains("may change only the groups named sports-*");
    assertThat(passedOn("DeleteGroup", desk.toBuilder().setRole("READ_ONLY").build()))
        .contains("read-only");
    assertThat(passedOn("DeleteGroup", later.build()))
        .contains("a limit that the group's agent is too old to know");
    assertThat(passedOn("DrainNode", desk.toBuilder().setRole("ADMIN").build()))
        .isEqualTo("rome takes that call from no other router");
    assertThat(rome.submitted).isEmpty();
  }

  @Test
  void aLocalUserHasTheRightsOfItsUnixGroups(@TempDir Path directory) throws IOException {
    Path socket = Files.createFile(directory.resolve("socket"));
    int owner = (Integer) Files.getAttribute(socket, "unix:uid");
    int admins = (Integer) Files.getAttribute(socket, "unix:gid");
    Grant backup = new Grant(List.of("backup"), Optional.empty(), Priority.LOWEST);
    LocalUsers users =
        new LocalUsers(
            socket,
            "oslo",
            List.of(
                new Config.Operator("61001", SPORTS),
                new Config.Operator("61002", backup),
                new Config.Operator("no-such-group", backup)));

    Caller both = users.identify(61_000, 1, Set.of(61_001, 61_002)).orElseThrow();

    assertThat(both.authorOf("sports-1"))
        .isEqualTo(new Author("61000@oslo", SPORTS.maxRate(), SPORTS.highest()));
    assertThat(both.authorOf("backup").highest()).isEqualTo(Priority.LOWEST);
    assertThat(users.identify(61_000, 1, Set.of(61_003))).isEmpty();
    assertThat(users.identify(61_000, 1, Set.of(61_001, admins)).map(Caller::role))
        .contains(Role.ADMIN);
    assertThat(users.identify(owner, 1, Set.of()).map(Caller::role)).contains(Role.ADMIN);
    assertThat(users.identify(0, 1, Set.of(61_001)).map(Caller::name)).contains("root@oslo");
    assertThat(bench.log)
        .containsExactly(
            "admin.operators: there is no Unix group 'no-such-group'; make it and restart the agent");
  }

  @Test
  void theSocketOpensToAllUsersOnlyIfThereAreOperators(@TempDir Path directory) throws Exception {
    try (AdminBench open =
        new AdminBench(directory, Quota.DEFAULT, List.of(new Config.Operator("61001", SPORTS)))) {
      assertThat(Files.getPosixFilePermissions(open.socket))
          .isEqualTo(PosixFilePermissions.fromString("rw-rw-rw-"));
      assertThat(open.api.createGroup(create("news", "oslo", "rome").build()).hasGroup()).isTrue();
    }
  }

  private <Q> void callAbout(String group, MethodDescriptor<Q, ?> method) {
    MessageLite request =
        "UpdateGroup".equals(method.getBareMethodName())
            ? UpdateGroupRequest.newBuilder().setGroup(create(group)).build()
            : DeleteGroupRequest.newBuilder().setName(group).build();
    ClientCalls.blockingUnaryCall(
        api.getChannel(),
        method,
        CallOptions.DEFAULT,
        method.parseRequest(request.toByteString().newInput()));
  }

  /** Why rome refuses a call about the group "news". */
  private String passedOn(String method, ForwardedCaller caller) throws IOException {
    ForwardedCall call =
        ForwardedCall.newBuilder()
            .setMethod(AdminServiceGrpc.SERVICE_NAME + "/" + method)
            .setRequest(DeleteGroupRequest.newBuilder().setName("news").build().toByteString())
            .setCaller(caller)
            .build();
    Payload answer = rome.server.apply(OSLO, new Payload(call.toByteArray())).join();
    return RefusalInfo.parseFrom(ForwardedAnswer.parseFrom(answer.bytes()).getBody()).getMessage();
  }
}
