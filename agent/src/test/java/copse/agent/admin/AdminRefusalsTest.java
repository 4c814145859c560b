package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.loopbacks;
import static copse.agent.admin.AdminBench.refusal;
import static copse.agent.admin.FakeAgent.BERN;
import static copse.agent.admin.FakeAgent.OSLO;
import static copse.agent.admin.FakeAgent.ROME;
import static copse.agent.admin.FakeAgent.TEN_MBIT;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import copse.core.api.Reply;
import copse.core.value.Bandwidth;
import copse.core.value.BookingRefusal;
import copse.core.value.Delay;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.DrainLinkRequest;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.Router;
import io.grpc.Metadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class AdminRefusalsTest {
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

  static Stream<Arguments> badCreates() {
    com.google.protobuf.Duration forever =
        com.google.protobuf.Duration.newBuilder().setSeconds(Long.MAX_VALUE).build();
    return Stream.of(
        arguments(create("a;b", "oslo", "rome"), "a group's name is 1 to 63"),
        arguments(create("g", "oslo"), "at least two members"),
        arguments(create("g", "oslo", "10.0.0.1"), "member oslo is listed twice"),
        arguments(create("g", "oslo", " "), "is empty"),
        arguments(create("g", "oslo", "x".repeat(65)), "at most 64 characters"),
        arguments(create("g").addAllMembers(loopbacks(1001)), "at most 1000 members"),
        arguments(create("g").addAllMembers(loopbacks(321)), "a router steers at most 320"),
        arguments(
            create("g").addAllMembers(loopbacks(300)).addMatches("udp:1").addMatches("udp:2"),
            "at most 226 with 2 matches"),
        arguments(create("g", "oslo", "rome").setAlpha(0.9), "at least 1"),
        arguments(create("g", "oslo", "rome").setPairStretch(Double.NaN), "at least 1"),
        arguments(create("g", "oslo", "rome").setBandwidthBps(0), "above zero"),
        arguments(
            create("g", "oslo", "rome").setBandwidthBps(Long.MAX_VALUE), "must be 8 kbit/s to"),
        arguments(create("g", "oslo", "rome").setAlgorithmValue(9), "does not know that algorithm"),
        arguments(create("g", "oslo", "rome").setLifetime(forever), "at most 3650 days"),
        arguments(
            create("g", "oslo")
                .addMembers(MemberSpec.newBuilder().setRouter("rome").addPrefixes("192.0.2.1/24")),
            "host bits"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("badCreates")
  void badInputNeverReachesTheNode(CreateGroupRequest.Builder request, String cause) {
    assertThat(refusal(() -> api.createGroup(request.build())))
        .startsWith("INVALID_ARGUMENT invalid: ")
        .contains(cause);
    assertThat(agent.submitted).isEmpty();
  }

  @Test
  void aJoinCountsTheMembersThatAreThere() {
    agent.groups.add(FakeAgent.view("video"));
    JoinGroupRequest.Builder join = JoinGroupRequest.newBuilder().setName("video");
    IntStream.range(0, 319)
        .forEach(i -> join.addMembersBuilder().setRouter("10.9.%d.%d".formatted(i / 256, i % 256)));

    assertThat(refusal(() -> api.joinGroup(join.build())))
        .startsWith("INVALID_ARGUMENT invalid: the group has 321 prefixes");
    assertThat(agent.submitted).isEmpty();
    api.joinGroup(join.removeMembers(0).build());
    assertThat(agent.submitted).hasSize(1);
  }

  @Test
  void aRouterThatCannotBeFoundIsNamed() {
    assertThat(refusal(() -> api.createGroup(create("g", "oslo", "roem").build())))
        .startsWith("FAILED_PRECONDITION unknown_router: unknown router 'roem'")
        .endsWith("did you mean 'rome'?");
    assertThat(
            refusal(
                () -> api.drainLink(DrainLinkRequest.newBuilder().setNeighbour("eth9").build())))
        .contains("unknown_router: no link has the neighbour or interface 'eth9'");
    agent.names.put(BERN, "Rome");
    assertThat(refusal(() -> api.createGroup(create("g", "oslo", "rome").build())))
        .contains("ambiguous_router", "10.0.0.2, 10.0.0.3");
  }

  static Stream<Arguments> refusals() {
    Link link = new Link(OSLO, BERN);
    Refusal drained = new Refusal.LinkClosed(link, Refusal.LinkClosed.Cause.DRAINED);
    Prefix site = Prefix.parse("192.0.2.0/24");
    return Stream.of(
        arguments(new Refusal.LinkFull(link, TEN_MBIT, Bandwidth.ZERO), "RESOURCE_EXHAUSTED"),
        arguments(drained, "FAILED_PRECONDITION"),
        arguments(new Refusal.NoTransit(BERN, "is drained"), "FAILED_PRECONDITION"),
        arguments(new Refusal.Unreachable(OSLO, ROME, Optional.empty()), "FAILED_PRECONDITION"),
        arguments(new Refusal.NoAgent(OSLO, Optional.of(BERN), ""), "FAILED_PRECONDITION"),
        arguments(
            new Refusal.TooFar(ROME, OSLO, new Distance(9), new Distance(7), drained),
            "FAILED_PRECONDITION"),
        arguments(
            new Refusal.TrafficClaimed("g", "video", site, site, false), "FAILED_PRECONDITION"),
        arguments(
            new Refusal.TooLate(OSLO, ROME, Delay.ofMillis(9), Delay.ofMillis(7), Optional.empty()),
            "FAILED_PRECONDITION"),
        arguments(new Refusal.Unsettled(OSLO, ROME), "UNAVAILABLE"),
        arguments(new Refusal.NameTaken("g"), "ALREADY_EXISTS"),
        arguments(new Refusal.Forbidden("too much"), "PERMISSION_DENIED"),
        arguments(
            new BookingRefusal.Booked(drained, "match", Optional.empty(), Optional.empty()),
            "RESOURCE_EXHAUSTED"),
        arguments(new BookingRefusal.Over(Instant.EPOCH), "FAILED_PRECONDITION"),
        arguments(new BookingRefusal.Borrowed(), "FAILED_PRECONDITION"),
        arguments(new BookingRefusal.Recalled(link, "match"), "FAILED_PRECONDITION"),
        arguments(new BookingRefusal.ClocksDiffer(BERN), "FAILED_PRECONDITION"),
        arguments(new Refusal.Invalid(Optional.of(BERN), "is no member"), "INVALID_ARGUMENT"),
        arguments(new Refusal.RouterFault(BERN, "the disk is full"), "INTERNAL"),
        arguments(new Refusal.PathFault(BERN, List.of(), "drops them"), "FAILED_PRECONDITION"),
        arguments(new Refusal.NeedsUpgrade(BERN), "FAILED_PRECONDITION"),
        arguments(new Refusal.Displaced(BERN, "urgent"), "FAILED_PRECONDITION"),
        arguments(new Refusal.Contended(BERN), "ABORTED"),
        arguments(new Refusal.TimedOut("the search"), "DEADLINE_EXCEEDED"));
  }

  @ParameterizedTest
  @MethodSource("refusals")
  void eachRefusalHasTheCodeAndReasonThatTheManualGives(Refusal why, String code)
      throws IOException {
    agent.reply = completedFuture(new Reply.Refused(why));

    assertThat(refusal(() -> api.createGroup(create("g", "oslo", "rome").build())))
        .isEqualTo(code + " " + why.reason() + ": " + why.describe(agent::nameOf));
    assertThat(bench.outcomes).containsExactly("refused " + why.reason());
    assertThat(Files.readString(Path.of("../docs/api.md")))
        .contains("| `" + why.reason() + "` | " + code + " |");
  }

  @Test
  void noKindOfRefusalIsLeftOut() {
    // A group that is not found has words of its own, which WholeNetworkTest holds.
    assertThat(refusals().<Class<?>>map(row -> row.get()[0].getClass()))
        .containsExactlyInAnyOrderElementsOf(
            kinds(Refusal.class).filter(kind -> kind != Refusal.NotFound.class).toList());
  }

  private static Stream<Class<?>> kinds(Class<?> type) {
    return type.isSealed()
        ? Stream.of(type.getPermittedSubclasses()).flatMap(AdminRefusalsTest::kinds)
        : Stream.of(type);
  }

  @Test
  void aFullLinkIsToldInNumbersToo() throws IOException {
    agent.reply =
        completedFuture(
            new Reply.Refused(
                new Refusal.LinkFull(new Link(OSLO, BERN), TEN_MBIT, new Bandwidth(7))));

    Metadata trailers =
        AdminBench.failure(() -> api.createGroup(create("g", "oslo", "rome").build()))
            .getTrailers();

    RefusalInfo info = RefusalInfo.parseFrom(trailers.get(Denial.DETAILS));
    assertThat(info.getLinkList()).map(Router::getName).containsExactly("oslo", "bern");
    assertThat(List.of(info.getWantedBps(), info.getFreeBps())).containsExactly(10_000_000L, 7L);
  }

  @Test
  void anAgentThatCannotAnswerIsUnavailable() {
    agent.running = CompletableFuture.failedFuture(new IllegalStateException("it is stopping"));

    assertThat(refusal(() -> api.listGroups(ListGroupsRequest.getDefaultInstance())))
        .isEqualTo("UNAVAILABLE unavailable: it is stopping");
  }

  @Test
  void aBugIsLoggedAndNotMistakenForARefusal() {
    agent.reply = completedFuture(new Reply.Deleted(List.of()));

    assertThat(refusal(() -> api.createGroup(create("g", "oslo", "rome").build())))
        .startsWith("INTERNAL internal");
    assertThat(bench.log).contains("an admin call failed");
  }
}
