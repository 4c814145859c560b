package copse.agent.wire;

import static copse.agent.wire.SampleValues.A;
import static copse.agent.wire.SampleValues.B;
import static copse.agent.wire.SampleValues.C;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import copse.core.group.Impairment;
import copse.core.group.Plan;
import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.probe.Script;
import copse.core.protocol.Bulletin;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.value.Address;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.Member;
import copse.core.value.Refusal;
import copse.core.value.Volume;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DeliveryCodecsTest {
  private static final Plan PLAN = SampleValues.conference("call");
  private static final GroupId GROUP = PLAN.version().id();
  private static final Address SITE = Address.parse("192.0.2.2");
  private static final ProbeAnswer SURVEYED = surveyed(ProbeAnswer.Filtering.BY_LINK);

  private static ProbeStep watch(Script script) {
    return new ProbeStep.Watch(
        7,
        script,
        PLAN.served(),
        PLAN.version().spec().selector(),
        Map.of(B, C),
        List.of(new Probe(3, A, B, Address.parse("10.0.0.1"), SITE, 1500)));
  }

  private static ProbeAnswer surveyed(ProbeAnswer.Filtering filtering) {
    return new ProbeAnswer.Surveyed(
        List.of(SITE, Address.parse("2001:db8::2")),
        Map.of(A, 1500, C, 9000),
        filtering,
        Set.of(C));
  }

  private static void assertSurvives(Call.Question question) {
    Call call = new Call(1, question);
    assertThat(CallCodec.decode(CallCodec.encode(call))).isEqualTo(call);
  }

  private static void assertSurvives(Response.Result result) {
    Response response = new Response(1, result);
    assertThat(CallCodec.decode(CallCodec.encode(response))).isEqualTo(response);
  }

  @Test
  void everyStepOfProbingSurvivesTheWire() {
    List<ProbeStep> steps =
        new ArrayList<>(
            List.of(
                new ProbeStep.Survey(
                    Optional.of(Member.loopback(A)),
                    PLAN.served(),
                    Map.of(B, C),
                    Set.of(B, C),
                    true,
                    List.of()),
                new ProbeStep.Survey(
                    Optional.empty(), List.of(), Map.of(), Set.of(), false, List.of()),
                new ProbeStep.Send(-7, Script.CLOSING),
                new ProbeStep.Read(7),
                new ProbeStep.End(7)));
    Stream.of(Script.values()).forEach(script -> steps.add(watch(script)));

    assertThat(steps.stream().<Class<?>>map(Object::getClass))
        .contains(ProbeStep.class.getPermittedSubclasses());
    steps.forEach(step -> assertSurvives(new Call.Probe(GROUP, step)));
  }

  @Test
  void everyAnswerThatIsSentSurvivesTheWire() {
    Passage passage =
        new Passage(
            -1L, 1L << 40, 5, Optional.of(C), 1400, true, List.of(9L, -3L), Optional.of("drops"));

    Stream.of(ProbeAnswer.Filtering.values())
        .forEach(filtering -> assertSurvives(new Response.Probed(surveyed(filtering))));
    Stream.of(
            ProbeAnswer.DONE,
            new ProbeAnswer.Unable("no socket"),
            new ProbeAnswer.Surveyed(List.of(), Map.of(), ProbeAnswer.Filtering.NONE, Set.of()),
            new ProbeAnswer.Seen(List.of(passage, Passage.UNSEEN)))
        .forEach(answer -> assertSurvives(new Response.Probed(answer)));
  }

  @Test
  void countsSurviveTheWire() {
    assertSurvives(new Call.Count(Map.of(GROUP, PLAN.epoch())));
    assertSurvives(new Response.Counted(Map.of()));
    assertSurvives(
        new Response.Counted(
            Map.of(GROUP, new Response.Counted.Taken(new Volume(1200, 5_000_000_000L), 30, -4))));
  }

  @Test
  void aBulletinSurvivesTheWire() {
    Refusal fault = new Refusal.PathFault(A, List.of(B, C), "drops them");
    List<Loss> losses = List.of(new Loss(A, Optional.of(B), 325), new Loss(A, Optional.empty(), 4));
    Bulletin bulletin =
        new Bulletin(
            List.of(
                new Bulletin.Item(
                    GROUP, PLAN.epoch(), Optional.of(new Impairment(fault, true)), losses),
                new Bulletin.Item(
                    GROUP, PLAN.epoch(), Optional.of(new Impairment(fault, false)), List.of()),
                new Bulletin.Item(GROUP, PLAN.epoch(), Optional.empty(), losses)));

    assertThat(MessageCodec.open(MessageCodec.encode(bulletin), B)).isEqualTo(bulletin);
  }

  @Test
  void whatMakesNoSenseIsRefused() {
    var step = ProbeCodec.encode(new Call.Probe(GROUP, watch(Script.PROOF)));
    var answer = ProbeCodec.encode(SURVEYED).toBuilder();
    answer.getSurveyBuilder().setFilteringValue(99);
    Loss negative = new Loss(A, Optional.empty(), -1);
    var bulletin =
        DeliveryCodec.encode(
            new Bulletin(
                List.of(
                    new Bulletin.Item(GROUP, PLAN.epoch(), Optional.empty(), List.of(negative)))));

    assertThatIllegalArgumentException()
        .isThrownBy(() -> ProbeCodec.decode(step.toBuilder().setPhaseValue(99).build()));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ProbeCodec.decode(step.toBuilder().clearScript().build()));
    assertThatIllegalArgumentException().isThrownBy(() -> ProbeCodec.decode(answer.build()));
    assertThatIllegalArgumentException().isThrownBy(() -> DeliveryCodec.decode(bulletin));
  }

  @Test
  void probesAndStructuresOfStrangersAreRefused() {
    var step = ProbeCodec.encode(new Call.Probe(GROUP, watch(Script.PROOF))).toBuilder();
    var plan = GroupCodec.encode(PLAN).toBuilder();
    plan.getCharterBuilder()
        .getSpecBuilder()
        .getMembersBuilder(0)
        .setNode(ValueCodec.encode(SampleValues.TRANSIT));

    assertThatIllegalArgumentException()
        .isThrownBy(() -> ProbeCodec.decode(step.clearMembers().build()))
        .withMessageContaining("between two of its run's members");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> GroupCodec.decode(plan.build()))
        .withMessageContaining("a member that its group lacks");
  }
}
