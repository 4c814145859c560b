package copse.agent.wire;

import static copse.agent.wire.SampleValues.A;
import static copse.agent.wire.SampleValues.B;
import static copse.agent.wire.SampleValues.C;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.InvalidProtocolBufferException;
import copse.core.api.Edit;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Author;
import copse.core.value.Avoid;
import copse.core.value.Bandwidth;
import copse.core.value.Booking;
import copse.core.value.BookingRefusal;
import copse.core.value.Channel;
import copse.core.value.Delay;
import copse.core.value.Deliver;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Interest;
import copse.core.value.Link;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Origin;
import copse.core.value.Payload;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Protocol;
import copse.core.value.RateUpdate;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import copse.core.value.Stretch;
import copse.core.value.Term;
import copse.core.value.Usage;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ValueCodecsTest {
  private static final Plan PLAN = SampleValues.plan("video", 2);

  @Test
  void everyValueSurvivesTheWire() {
    assertThat(GroupCodec.decode(GroupCodec.encode(PLAN))).isEqualTo(PLAN);
    GroupVersion deleted = PLAN.version().asDeleted("alice@oslo");
    assertThat(GroupCodec.decode(GroupCodec.encode(deleted))).isEqualTo(deleted);
    assertThat(ValueCodec.decode(ValueCodec.encode(deleted.demand()))).isEqualTo(deleted.demand());
    GroupSpec plain =
        new GroupSpec(
            deleted.spec().members(),
            Bandwidth.MAX,
            Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
            false,
            Optional.empty());
    assertThat(ValueCodec.decode(ValueCodec.encode(plain))).isEqualTo(plain);
    for (Condition condition : Condition.values()) {
      assertThat(GroupCodec.decode(GroupCodec.encode(condition))).isEqualTo(condition);
    }
  }

  @Test
  void anAlphaThatWasGivenIsToldFromTheSameByDefault() {
    for (Optional<Stretch> alpha :
        List.of(
            Optional.<Stretch>empty(), Optional.of(Stretch.DEFAULT), Optional.of(new Stretch(2)))) {
      Goal goal = new Goal(Algorithm.LEAN, alpha, Optional.empty(), false);
      assertThat(ValueCodec.decode(ValueCodec.encode(goal))).isEqualTo(goal);
    }
  }

  @Test
  void aGroupIsPolicedOnlyIfTheWireSaysSo() {
    GroupSpec policed = SampleValues.conference("call").version().spec().withPolice(true);
    var wire = ValueCodec.encode(policed);
    assertThat(ValueCodec.decode(wire)).isEqualTo(policed);
    assertThat(ValueCodec.decode(wire.toBuilder().clearPolice().build()).police()).isFalse();
  }

  @Test
  void aGroupOfTheFirstProtocolDeliversAlwaysAndALaterOneOnlyIfItSaysSo() {
    GroupSpec old = SampleValues.conference("call").version().spec();
    assertThat(ValueCodec.encode(old).getDeliverAlways()).isFalse();
    var wire = ValueCodec.encode(old.withProtocol(Protocol.NUMBER));
    assertThat(ValueCodec.decode(wire).selector().deliver()).isEqualTo(Deliver.ALWAYS);
    assertThat(
            ValueCodec.decode(wire.toBuilder().clearDeliverAlways().build()).selector().deliver())
        .isEqualTo(Deliver.LISTENERS);
  }

  @Test
  void aConferenceSurvivesTheWire() {
    Plan plan = SampleValues.conference("call");
    Demand demand =
        new Demand(
            plan.version().id(),
            Bandwidth.ZERO,
            false,
            Protocol.NUMBER,
            Avoid.NOTHING,
            Bandwidth.parse("2M"),
            Map.of(
                Link.between(A, B),
                new Refusal.LinkFull(
                    Link.between(A, B), Bandwidth.parse("9M"), Bandwidth.ZERO, Optional.of(B))),
            Map.of(B, new Refusal.RouterFault(B, "the disk is full")),
            true,
            new Priority(2),
            Optional.of(new Priority(5)),
            Term.OPEN,
            0);
    RateUpdate some = new RateUpdate(Optional.empty(), new TreeMap<>(Map.of(A, Bandwidth.ZERO)));
    RateUpdate all = new RateUpdate(Optional.of(Bandwidth.ZERO), new TreeMap<>());
    List<Call> calls =
        Stream.<Call.Question>of(
                new Call.Trial(
                    plan.version(),
                    new Booking(
                        plan.version().demand().displacing(demand.displacing()),
                        plan.sizing().orElseThrow().byRouter().get(A),
                        Set.of(SampleValues.TRANSIT)),
                    true,
                    List.of(demand.group())),
                new Call.HowOld(demand.group()),
                new Call.Amend(
                    demand.group(),
                    new Edit.Update(plan.version().spec(), Set.of(GroupSetting.values()), true),
                    false,
                    0,
                    Author.UNKNOWN),
                new Call.Measure(demand.group()),
                new Call.Amend(
                    demand.group(), new Edit.Rerate(all, some), false, 0, Author.UNKNOWN),
                new Call.Amend(
                    demand.group(),
                    new Edit.Join(plan.served(), some, all),
                    true,
                    0,
                    Author.UNKNOWN))
            .map(question -> new Call(1, question))
            .toList();
    assertThat(ValueCodec.decode(ValueCodec.encode(demand))).isEqualTo(demand);
    Response misfits = new Response(1, new Response.Misfits(demand.misfits()));
    assertThat(GroupCodec.decode(GroupCodec.encode(plan))).isEqualTo(plan);
    assertThat(calls.stream().map(CallCodec::encode).map(CallCodec::decode))
        .containsExactlyElementsOf(calls);
    assertThat(CallCodec.decode(CallCodec.encode(misfits))).isEqualTo(misfits);
  }

  @Test
  void usageSurvivesTheWire() {
    Response metered =
        new Response(
            1,
            new Response.Measured(
                new Usage(
                    new Bandwidth(1),
                    new Bandwidth(2),
                    Map.of(B, new Bandwidth(7)),
                    new MemberCounters(
                        3,
                        4,
                        5,
                        6,
                        7,
                        Map.of(),
                        Map.of(),
                        Interest.in(
                            List.of(
                                Channel.any(Address.parse("239.1.1.1")),
                                Channel.from(
                                    Address.parse("fd00::1"), Address.parse("ff3e::8000:1"))))),
                    Map.of())));

    assertThat(CallCodec.decode(CallCodec.encode(metered))).isEqualTo(metered);
  }

  @Test
  void aBookingSurvivesTheWire() {
    Schedule weekly =
        new Schedule(
            Optional.of(Instant.ofEpochSecond(100)),
            Optional.of(Instant.ofEpochSecond(200)),
            Optional.of(Duration.ofDays(7)),
            ZoneId.of("Europe/Oslo"));
    GroupSpec spec =
        PLAN.version()
            .spec()
            .lasting(Optional.empty())
            .booked(Optional.of(weekly))
            .with(new Origin("ann", "bob", "office"));
    Plan plan =
        PLAN.of(new GroupVersion(PLAN.version().id(), PLAN.epoch().waitingFor(3), spec, false));
    Booking booking = plan.bookings().get(A).during(plan.version().term(), 7);
    Payload bytes = new Payload(new byte[] {1, 2});
    Author bob = new Author("bob", Optional.of(Bandwidth.parse("5M")), new Priority(3));

    assertThat(GroupCodec.decode(GroupCodec.encode(plan))).isEqualTo(plan);
    Stream.of(
            new Call.Trial(plan.version(), booking, true, List.of()),
            new Call.Suppose(7, plan.version(), Optional.of(booking)),
            new Call.Establish(plan.version().id(), spec, true, 7),
            new Call.Amend(plan.version().id(), new Edit.Reoptimize(), true, 7, bob),
            new Call.Time(),
            new Call.Forward(bytes))
        .map(question -> new Call(1, question))
        .forEach(call -> assertThat(CallCodec.decode(CallCodec.encode(call))).isEqualTo(call));
    Stream.of(new Response.Timed(Instant.ofEpochMilli(5)), new Response.Forwarded(bytes))
        .map(result -> new Response(1, result))
        .forEach(
            answer -> assertThat(CallCodec.decode(CallCodec.encode(answer))).isEqualTo(answer));
  }

  @Test
  void everyKindOfRefusalSurvivesTheWire() {
    Link link = Link.between(A, C);
    Refusal full = new Refusal.LinkFull(link, Bandwidth.parse("10M"), Bandwidth.ZERO);
    List<Refusal> refusals =
        new ArrayList<>(
            List.of(
                full,
                new Refusal.Unreachable(A, B, Optional.empty()),
                new Refusal.Unreachable(
                    A, B, Optional.empty(), Optional.of("its route is in a VRF")),
                new Refusal.NoTransit(B, "is drained"),
                new Refusal.LinkFull(
                    link,
                    Bandwidth.parse("20M"),
                    Bandwidth.parse("15M"),
                    Optional.empty(),
                    Optional.of(new Refusal.LinkFull.SharedPort(A, "eth0"))),
                new Refusal.NoAgent(A, Optional.of(B), "10.1.0.2"),
                new Refusal.NoAgent(A, Optional.empty(), "fe80::1"),
                new Refusal.TooFar(A, B, new Distance(9), new Distance(6), full),
                new Refusal.TooLate(A, B, new Delay(9), new Delay(6), Optional.of(full)),
                new Refusal.TooLate(A, B, new Delay(9), new Delay(6), Optional.empty()),
                new Refusal.Unsettled(A, B),
                new Refusal.Displaced(NodeId.numbered(1), "urgent"),
                new Refusal.NameTaken("video"),
                new Refusal.TrafficClaimed(
                    "video",
                    "voice",
                    Prefix.parse("10.1.0.0/16"),
                    Prefix.parse("10.2.0.0/16"),
                    true),
                new Refusal.NotFound("video"),
                new Refusal.Invalid(Optional.of(A), "is no member"),
                new Refusal.Invalid(Optional.empty(), "trop tôt"),
                new Refusal.RouterFault(B, "the disk is full"),
                new Refusal.NeedsUpgrade(B),
                new Refusal.PathFault(B, List.of(A), "drops them"),
                new Refusal.Contended(C),
                new Refusal.Forbidden("too much"),
                new BookingRefusal.Booked(
                    full, "match", Optional.of(Instant.ofEpochSecond(5)), Optional.empty()),
                new BookingRefusal.Over(Instant.ofEpochSecond(5)),
                new BookingRefusal.Borrowed(),
                new BookingRefusal.Recalled(link, "match"),
                new BookingRefusal.ClocksDiffer(A),
                new Refusal.TimedOut("the median")));
    Stream.of(Refusal.LinkClosed.Cause.values())
        .forEach(cause -> refusals.add(new Refusal.LinkClosed(link, cause)));

    assertThat(refusals.stream().<Class<?>>map(Object::getClass))
        .containsAll(
            Stream.of(Refusal.class, BookingRefusal.class)
                .flatMap(family -> Stream.of(family.getPermittedSubclasses()))
                .filter(kind -> !kind.isInterface())
                .toList());
    assertThat(refusals.stream().map(RefusalCodec::encode).map(RefusalCodec::decode))
        .containsExactlyElementsOf(refusals);
  }

  @Test
  void textFromAPeerBecomesOneBoundedLine() {
    var wire =
        copse.proto.value.v1.Refusal.newBuilder().setTimedOut("a\nb\033[2J" + "c".repeat(5000));
    assertThat(((Refusal.TimedOut) RefusalCodec.decode(wire.build())).waitingFor())
        .startsWith("a b [2J")
        .hasSize(1000);
  }

  @Test
  void groupsOnTheSameRoutersShareTheirValues() {
    GroupCodec.decode(GroupCodec.encode(PLAN));
    Plan one = GroupCodec.decode(GroupCodec.encode(PLAN));
    Plan other = GroupCodec.decode(GroupCodec.encode(SampleValues.plan("voice", 3)));
    assertThat(other.structure().median()).isSameAs(one.structure().median());
    assertThat(other.served().get(1)).isSameAs(one.served().get(1));
  }

  @Test
  void aPlanThatContradictsItselfIsRefused() {
    assertRefused(
        "not a member", plan -> plan.getBlueprintBuilder().setMedian(ValueCodec.encode(C)));
    assertRefused("does not connect", plan -> plan.getBlueprintBuilder().clearStructure());
    assertRefused(
        "not listed", plan -> plan.getBlueprintBuilder().getStructureBuilder().setEnds(0, -1));
    assertRefused("two ends", plan -> plan.getBlueprintBuilder().getStructureBuilder().addCosts(1));
    assertRefused(
        "distance",
        plan -> plan.getBlueprintBuilder().getStructureBuilder().setCosts(0, Long.MAX_VALUE));
    assertRefused(
        "group lacks", plan -> plan.getCharterBuilder().getSpecBuilder().removeMembers(0));
    assertRefused(
        "count or time",
        plan -> plan.getCharterBuilder().getEpochBuilder().setBuild(Long.MAX_VALUE));
    assertRefused(
        "algorithm",
        plan -> plan.getCharterBuilder().getSpecBuilder().getGoalBuilder().setAlgorithmValue(99));
  }

  private static void assertRefused(
      String cause, Consumer<copse.proto.value.v1.Plan.Builder> change) {
    var wire = GroupCodec.encode(PLAN).toBuilder();
    change.accept(wire);
    assertThatThrownBy(() -> GroupCodec.decode(wire.build()))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void changedBytesAreRefusedOrGiveAPlanThatCanBeSentOn() {
    Random random = new Random(1);
    byte[] sound = GroupCodec.encode(PLAN).toByteArray();
    int refused = 0;
    for (int trial = 0; trial < 3000; trial++) {
      byte[] bytes = sound.clone();
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      Plan plan;
      try {
        plan = GroupCodec.decode(copse.proto.value.v1.Plan.parseFrom(bytes));
      } catch (IllegalArgumentException | InvalidProtocolBufferException expected) {
        refused++;
        continue;
      }
      assertThat(GroupCodec.decode(GroupCodec.encode(plan))).isEqualTo(plan);
    }
    assertThat(refused).isBetween(1000, 2900);
  }
}
