package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.failure;
import static copse.agent.admin.AdminBench.refusal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.agent.doctor.Diagnosis;
import copse.agent.tls.Authority;
import copse.agent.tls.Credentials;
import copse.agent.tls.Identity;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Register;
import copse.agent.tls.Role;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.VerifyHostRequest;
import copse.proto.admin.v1.WatchGroupsRequest;
import copse.proto.admin.v1.WatchGroupsResponse;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServiceResponse;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AdminAccessTest {
  private static final GetNodeRequest GET_NODE = GetNodeRequest.getDefaultInstance();
  private static final CreateGroupRequest CREATE = create("video", "oslo", "rome").build();

  @TempDir Path directory;

  @Test
  void theSocketIsForItsOwnerAndGroupAndGoesWithTheServer() throws Exception {
    try (AdminBench bench = new AdminBench(directory, Quota.DEFAULT)) {
      assertThat(Files.getPosixFilePermissions(bench.socket))
          .isEqualTo(PosixFilePermissions.fromString("rw-rw----"));
      assertThat(directory.resolve("run").toFile().list()).containsExactly("admin.sock");
    }
    assertThat(directory.resolve("run")).isEmptyDirectory();
  }

  @Test
  void onlyAStaleSocketIsReplaced() throws Exception {
    Path socket = Files.createDirectory(directory.resolve("run")).resolve("admin.sock");
    try (ServerSocketChannel dead = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      dead.bind(UnixDomainSocketAddress.of(socket));
    }
    Path notes = Files.writeString(directory.resolve("notes"), "keep");

    try (AdminBench bench = new AdminBench(directory, Quota.DEFAULT)) {
      assertThatThrownBy(() -> bench.server.listen(socket, List.of()))
          .hasMessageContaining("another program");
      assertThatThrownBy(() -> bench.server.listen(notes, List.of()))
          .hasMessageContaining("not a socket");
      assertThatThrownBy(() -> bench.server.listen(directory.resolve("s".repeat(108)), List.of()))
          .hasMessageContaining("too long");
      assertThat(notes).hasContent("keep");
      assertThat(bench.api.getNode(GET_NODE).getNode().getVersion()).isEqualTo("1.2.3");
    }
  }

  @Test
  void healthAndReflectionAreServed() throws Exception {
    try (AdminBench bench = new AdminBench(directory, Quota.DEFAULT)) {
      ManagedChannel channel = bench.connect();
      var reflection = ServerReflectionGrpc.newBlockingV2Stub(channel).serverReflectionInfo();
      reflection.write(ServerReflectionRequest.newBuilder().setListServices("").build());
      HealthCheckRequest health =
          HealthCheckRequest.newBuilder().setService(AdminServiceGrpc.SERVICE_NAME).build();

      assertThat(reflection.read().getListServicesResponse().getServiceList())
          .map(ServiceResponse::getName)
          .contains("copse.admin.v1.AdminService", "grpc.health.v1.Health");
      assertThat(HealthGrpc.newBlockingStub(channel).check(health).getStatus())
          .isEqualTo(ServingStatus.SERVING);
    }
  }

  @Test
  void overTcpTheCertificateDecidesWhatMayBeDone() throws Exception {
    Authority ca = Authority.create(directory.resolve("ca"));
    PemFiles node = ca.issueNode("oslo", FakeAgent.OSLO.address(), directory.resolve("oslo"));
    PemFiles foreign =
        Authority.create(directory.resolve("other"))
            .issueClient("stranger", Role.ADMIN, directory.resolve("stranger"));
    SslContext admin = tls(ca.issueClient("noc", Role.ADMIN, directory.resolve("noc")));
    SslContext reader = tls(ca.issueClient("wall", Role.READ_ONLY, directory.resolve("wall")));
    List<SslContext> strangers =
        List.of(
            tls(node),
            tls(new PemFiles(node.ca(), foreign.certificate(), foreign.key())),
            GrpcSslContexts.forClient().trustManager(node.ca().toFile()).build());

    try (AdminBench bench = new AdminBench(directory, Quota.DEFAULT)) {
      int port =
          bench.server.listen(
              new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
              Credentials.load(node).adminServer());
      AdminServiceBlockingStub reading = bench.connect(port, to -> to.sslContext(reader));

      assertThat(reading.getNode(GET_NODE).getNode().getVersion()).isEqualTo("1.2.3");
      assertThat(refusal(() -> reading.createGroup(CREATE)))
          .startsWith("PERMISSION_DENIED read_only");
      for (SslContext stranger : strangers) {
        failure(() -> bench.connect(port, to -> to.sslContext(stranger)).getNode(GET_NODE));
      }
      failure(() -> bench.connect(port, NettyChannelBuilder::usePlaintext).getNode(GET_NODE));
      assertThat(bench.agent.submitted).isEmpty();

      bench.connect(port, to -> to.sslContext(admin)).createGroup(CREATE);
      assertThat(bench.log)
          .satisfiesExactly(
              line -> assertThat(line).contains("certificate 'wall'", "may not call CreateGroup"),
              line -> assertThat(line).contains("certificate 'noc'", "asks to create group video"));
    }
  }

  @Test
  void aWatchEndsWithItsClientsCertificate() throws Exception {
    Authority ca = Authority.create(directory.resolve("ca"));
    PemFiles node = ca.issueNode("oslo", FakeAgent.OSLO.address(), directory.resolve("oslo"));

    try (AdminBench bench = new AdminBench(directory, Quota.DEFAULT)) {
      int port =
          bench.server.listen(
              new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
              Credentials.load(node).adminServer());
      Iterator<WatchGroupsResponse> events = watchBriefly(bench, port, ca, Duration.ofSeconds(2));

      assertThat(refusal(events::next)).startsWith("UNAUTHENTICATED unauthenticated");
    }
  }

  @Test
  void aRevokedClientLosesItsWatchAndCannotComeBack() throws Exception {
    Authority ca = Authority.create(directory.resolve("oslo"));
    Credentials node =
        Credentials.load(ca.issueNode("oslo", FakeAgent.OSLO.address(), directory.resolve("oslo")));
    try (AdminBench bench = new AdminBench(directory, Quota.DEFAULT)) {
      int port =
          bench.server.listen(
              new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), node.adminServer());
      Iterator<WatchGroupsResponse> events = watchBriefly(bench, port, ca, Duration.ofSeconds(100));
      Path wall = directory.resolve("wall");
      SslContext revoked =
          tls(
              new PemFiles(
                  wall.resolve("ca.pem"), wall.resolve("client.pem"), wall.resolve("client.key")));

      new Register(directory.resolve("oslo")).revoke(wall.resolve("client.pem").toString());
      assertThat(node.refresh()).isTrue();
      bench.server.shutOut(node::revokes);

      assertThat(failure(events::next).getStatus().getCode())
          .isEqualTo(io.grpc.Status.Code.UNAVAILABLE);
      failure(() -> bench.connect(port, to -> to.sslContext(revoked)).getNode(GET_NODE));
    }
  }

  /** Watches with a certificate that is about to end, or a longer one on a slow machine. */
  private Iterator<WatchGroupsResponse> watchBriefly(
      AdminBench bench, int port, Authority ca, Duration lifetime) throws IOException {
    assertThat(lifetime).isLessThan(Duration.ofMinutes(2));
    SslContext brief =
        tls(
            ca.issue(new Identity.Client("wall", Role.READ_ONLY), List.of(), lifetime)
                .replaceIn(directory.resolve("wall")));
    try {
      Iterator<WatchGroupsResponse> events =
          bench
              .connect(port, to -> to.sslContext(brief))
              .withDeadlineAfter(5, TimeUnit.MINUTES)
              .watchGroups(WatchGroupsRequest.getDefaultInstance());
      assertThat(events.next().getKind()).isEqualTo(WatchGroupsResponse.Kind.KIND_SYNCED);
      return events;
    } catch (StatusRuntimeException tooLate) {
      return watchBriefly(bench, port, ca, lifetime.multipliedBy(2));
    }
  }

  static SslContext tls(PemFiles files) throws IOException {
    return GrpcSslContexts.forClient()
        .trustManager(files.ca().toFile())
        .keyManager(files.certificate().toFile(), files.key().toFile())
        .build();
  }

  @Test
  void theReadOnlyRoleHasExactlyTheCallsThatChangeNothing() {
    assertThat(AdminServiceGrpc.getServiceDescriptor().getMethods())
        .allSatisfy(
            method ->
                assertThat(method.isSafe())
                    .isEqualTo(
                        method.getBareMethodName().matches("(Get|List|Measure|Verify|Watch).*")));
  }

  @Test
  void callsPastTheRateAreRefused() throws Exception {
    try (AdminBench bench = new AdminBench(directory, new Quota(1, 8, 8, 8))) {
      assertThat(refusal(() -> IntStream.range(0, 100).forEach(i -> bench.api.getNode(GET_NODE))))
          .startsWith("RESOURCE_EXHAUSTED rate_limited");
    }
  }

  @Test
  void tooManyConnectionsOrTooLargeARequestHarmNoOtherCall() throws Exception {
    try (AdminBench bench = new AdminBench(directory, new Quota(100, 1, 8, 8))) {
      CreateGroupRequest huge = create("g".repeat(Quota.REQUEST_BYTES)).build();

      assertThat(failure(() -> bench.api.createGroup(huge)).getStatus().getCode())
          .isEqualTo(Status.Code.RESOURCE_EXHAUSTED);
      assertThat(refusal(() -> AdminServiceGrpc.newBlockingStub(bench.connect()).getNode(GET_NODE)))
          .startsWith("RESOURCE_EXHAUSTED too_many_connections")
          .contains("at most 1;");
      assertThat(bench.api.getNode(GET_NODE).getNode().getVersion()).isEqualTo("1.2.3");
    }
  }

  @Test
  void connectionsPastTheLimitAreBoundedAndTheLatestIsStillToldWhy() throws Exception {
    List<SocketChannel> leaked = new ArrayList<>();
    try (AdminBench bench = new AdminBench(directory, new Quota(10_000, 1, 8, 8))) {
      for (int i = 0; i < 1 + Connections.MAX_SURPLUS; i++) {
        leaked.add(SocketChannel.open(UnixDomainSocketAddress.of(bench.socket)));
      }
      assertThat(refusal(() -> bench.api.getNode(GET_NODE))).contains("too_many_connections");
      // It returns once the agent has closed the oldest connection past the limit.
      Channels.newInputStream(leaked.get(1)).readAllBytes();

      Channels.newInputStream(leaked.get(0).shutdownOutput()).readAllBytes();
      bench.awaitLoop();
      assertThat(bench.api.getNode(GET_NODE).getNode().getVersion()).isEqualTo("1.2.3");
    } finally {
      for (SocketChannel each : leaked) {
        each.close();
      }
    }
  }

  @Test
  void overTcpTooAClientIsToldOfTooManyConnections() throws Exception {
    Authority ca = Authority.create(directory.resolve("ca"));
    PemFiles node = ca.issueNode("oslo", FakeAgent.OSLO.address(), directory.resolve("oslo"));
    SslContext reader = tls(ca.issueClient("wall", Role.READ_ONLY, directory.resolve("wall")));
    try (AdminBench bench = new AdminBench(directory, new Quota(100, 1, 8, 8))) {
      int port =
          bench.server.listen(
              new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
              Credentials.load(node).adminServer());

      assertThat(
              bench
                  .connect(port, to -> to.sslContext(reader))
                  .verifyHost(VerifyHostRequest.getDefaultInstance())
                  .getFindingsList())
          .map(Diagnosis::decode)
          .isEqualTo(bench.agent.examineHost().join());
      assertThat(refusal(() -> bench.connect(port, to -> to.sslContext(reader)).getNode(GET_NODE)))
          .contains("too_many_connections");
    }
  }
}
