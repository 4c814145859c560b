package copse.agent.admin;

import static copse.agent.admin.AdminBench.create;
import static copse.agent.admin.AdminBench.failure;
import static copse.agent.admin.AdminBench.refusal;
import static copse.agent.admin.FakeAgent.BERN;
import static copse.agent.admin.FakeAgent.OSLO;
import static copse.agent.admin.FakeAgent.TEN_MBIT;
import static copse.agent.admin.NodeMessages.timestamp;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.value.Bandwidth;
import copse.core.value.BookingRefusal;
import copse.core.value.Link;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.admin.v1.UpdateGroupRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AdminBookingsTest {
  private static final Instant KICK_OFF = Instant.parse("2027-03-06T17:00:00Z");
  private static final Duration WEEK = Duration.ofDays(7);
  private static final Schedule WEEKLY =
      new Schedule(
          Optional.of(KICK_OFF),
          Optional.of(KICK_OFF.plusSeconds(7200)),
          Optional.of(WEEK),
          ZoneId.of("Europe/Oslo"));

  private AdminBench bench;
  private AdminServiceBlockingStub api;

  @BeforeEach
  void start(@TempDir Path directory) throws Exception {
    bench = new AdminBench(directory, Quota.DEFAULT);
    api = bench.api;
  }

  @AfterEach
  void stop() throws InterruptedException {
    bench.close();
  }

  @Test
  void aScheduleReachesTheNodeAndTheLogAndIsNoSetUpOfTraffic() {
    bench.agent.reply =
        completedFuture(new Reply.Done(FakeAgent.booked("match", WEEKLY, Optional.empty())));

    Group group = api.createGroup(match().build()).getGroup();

    assertThat(((Request.Create) bench.agent.submitted.get(0)).spec().schedule()).contains(WEEKLY);
    assertThat(group.getState()).isEqualTo(GroupState.GROUP_STATE_BOOKED);
    assertThat(group.getSchedule()).isEqualTo(match().getSchedule());
    assertThat(group.getSlot().getFrom()).isEqualTo(timestamp(KICK_OFF));
    assertThat(group.getAtRisk()).isFalse();
    assertThat(bench.log)
        .singleElement()
        .asString()
        .endsWith(
            "from 2027-03-06T18:00:00+01:00[Europe/Oslo] until 2027-03-06T20:00:00+01:00[Europe/Oslo] every 7d)");
    assertThat(bench.outcomes).isEmpty();
  }

  @Test
  void mistakesAreNamed() {
    CreateGroupRequest.Builder nowhere = match();
    nowhere.getScheduleBuilder().setZone("Europe/Atlantis");
    CreateGroupRequest.Builder never = match();
    never.getScheduleBuilder().getUntilBuilder().setSeconds(Long.MAX_VALUE);

    Map.of(
            nowhere,
            "no time zone 'Europe/Atlantis'",
            never,
            "the years 1970 to 9998",
            match().setScenario(7),
            "a scenario is for dry runs",
            match().setFile("a\nb"),
            "the name of a file is one line")
        .forEach(
            (call, why) ->
                assertThat(refusal(() -> api.createGroup(call.build())))
                    .startsWith("INVALID_ARGUMENT")
                    .contains(why));
  }

  @Test
  void aListOfASpanHasTheSlotThatFallsInIt() {
    bench.agent.groups.add(
        FakeAgent.booked("match", WEEKLY, Optional.of(new Refusal.NeedsUpgrade(BERN))));
    bench.agent.groups.add(FakeAgent.view("standing"));
    Instant inSummer = Instant.parse("2027-04-03T16:00:00Z");

    assertThat(between(inSummer.minusSeconds(60), inSummer))
        .map(GroupSummary::getName)
        .containsExactly("standing");
    GroupSummary match = between(inSummer.minusSeconds(60), inSummer.plusSeconds(1)).get(0);
    assertThat(match.getSlot().getFrom()).isEqualTo(timestamp(inSummer));
    assertThat(match.getAtRisk()).isTrue();
    assertThat(refusal(() -> between(inSummer, inSummer)))
        .contains("the end of the span must be after its start");
  }

  @Test
  void linksAreListedForATime() {
    api.listLinks(ListLinksRequest.newBuilder().setTime(timestamp(KICK_OFF)).build());

    assertThat(bench.agent.linksAskedFor).containsExactly(KICK_OFF);
  }

  @Test
  void aClashIsToldInNumbers() throws IOException {
    Refusal full = new Refusal.LinkFull(new Link(OSLO, BERN), TEN_MBIT, Bandwidth.ZERO);
    bench.agent.reply =
        completedFuture(
            new Reply.Refused(
                new BookingRefusal.Booked(
                    full, "final", Optional.of(KICK_OFF), Optional.of(KICK_OFF.plus(WEEK)))));

    RefusalInfo info =
        RefusalInfo.parseFrom(
            failure(() -> api.createGroup(match().build())).getTrailers().get(Denial.DETAILS));

    assertThat(
            List.of(
                info.getBooking(),
                info.getClashTime(),
                info.getFirstFreeTime(),
                info.getWantedBps()))
        .isEqualTo(
            List.of("final", timestamp(KICK_OFF), timestamp(KICK_OFF.plus(WEEK)), 10_000_000L));
  }

  @Test
  void anUpdateOfAllSettingsClearsAScheduleOnlyIfItNamesIt() {
    bench.agent.groups.add(FakeAgent.booked("match", WEEKLY, Optional.empty()));
    UpdateGroupRequest.Builder compare =
        UpdateGroupRequest.newBuilder().setCompareOnly(true).setGroup(match().clearSchedule());

    assertThat(api.updateGroup(compare.build()).getDifferencesList()).isEmpty();
    assertThat(
            api.updateGroup(compare.addSettings("schedule").build()).getDifferences(0).getAfter())
        .isEqualTo("none");
  }

  @Test
  void aDeleteOfAScenarioIsNoChangeToLog() {
    bench.agent.groups.add(FakeAgent.view("video"));
    bench.agent.reply = completedFuture(new Reply.Deleted(List.of()));

    api.deleteGroup(DeleteGroupRequest.newBuilder().setName("video").setScenario(7).build());

    assertThat(bench.agent.submitted)
        .containsExactly(new Request.Delete("video", 7, AdminBench.USER));
    assertThat(bench.log).isEmpty();
  }

  private List<GroupSummary> between(Instant from, Instant until) {
    return api.listGroups(
            ListGroupsRequest.newBuilder()
                .setFrom(timestamp(from))
                .setUntil(timestamp(until))
                .build())
        .getGroupsList();
  }

  private static CreateGroupRequest.Builder match() {
    CreateGroupRequest.Builder request = create("match", "oslo", "rome");
    request
        .getScheduleBuilder()
        .setFrom(timestamp(KICK_OFF))
        .setUntil(timestamp(KICK_OFF.plusSeconds(7200)))
        .setZone("Europe/Oslo")
        .getEveryBuilder()
        .setSeconds(WEEK.toSeconds());
    return request;
  }
}
