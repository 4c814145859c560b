package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.Match;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Selector;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Settings that change on a live group. */
class UpdateTest {
  private final Story story = new Story(Story.RING);

  private Reply update(GroupSpec wanted, GroupSetting setting) {
    return story.change('a', "g", new Edit.Update(wanted, Set.of(setting)));
  }

  private GroupSpec spec() {
    return story.view('c', "g").version().spec();
  }

  @Test
  void onlyTheNamedSettingChangesAndNoPacketLosesItsClass() {
    story.create("g", "ac", "10M");
    story.demandGuarantee(story.view('a', "g").version());
    GroupSpec before = spec();

    update(story.spec("bd", "50M").with(new Priority(1)), GroupSetting.PRIORITY);

    story.pass(1);
    assertThat(spec()).isEqualTo(before.with(new Priority(1)));
  }

  private GroupSpec selecting(int first) {
    GroupSpec plain = story.spec("ac", "10M");
    Selector selector =
        new Selector(
            IntStream.range(first, first + Limits.MATCHES)
                .mapToObj(port -> Match.parse("udp:" + port))
                .toList(),
            IntStream.range(first, first + Limits.MULTICAST_RANGES)
                .mapToObj(last -> Prefix.parse("239.1.1." + last + "/32"))
                .toList());
    return new GroupSpec(
        plain.members(), plain.rates(), selector, plain.goal(), false, Optional.empty());
  }

  @Test
  void allMatchesAndRangesCanBeReplacedAtOnceAndBothAreCarriedMeanwhile() {
    story.create('a', "g", selecting(100));
    GroupSpec wanted = selecting(200);
    Set<Integer> carried = new TreeSet<>();
    story.cluster.afterEachStep(
        machine ->
            machine
                .kernel()
                .values()
                .forEach(held -> carried.add(held.selector().matches().size())));

    Reply reply =
        story.change(
            'a',
            "g",
            new Edit.Update(wanted, Set.of(GroupSetting.MATCHES, GroupSetting.MULTICAST)));

    assertThat(reply).isInstanceOf(Reply.Done.class);
    assertThat(spec().selector()).isEqualTo(wanted.selector());
    assertThat(carried).containsExactly(Limits.MATCHES, 2 * Limits.MATCHES);
  }

  @Test
  void anEndCanBePutOff() {
    story.create('a', "g", story.lasting(Duration.ofSeconds(30), "ac"));

    update(spec().lasting(Optional.of(Duration.ofSeconds(90))), GroupSetting.LIFETIME);

    story.pass(80);
    assertThat(story.settled()).containsOnly("g");
    story.pass(20);
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void anEndInThePastIsRefused() {
    story.create("g", "ac", "10M");
    story.pass(60);

    assertThat(
            refusal(
                update(spec().lasting(Optional.of(Duration.ofSeconds(30))), GroupSetting.LIFETIME)))
        .contains("older than that lifetime");
    assertThat(story.settled()).containsOnly("g");
  }

  @Test
  void anEndIsNotPutOffBehindTheBackOfAMember() {
    story.create('a', "g", story.lasting(Duration.ofHours(1), "abc"));
    story.cluster.powerOff(id('c'));
    story.pass(10);
    GroupSpec endless = story.view('a', "g").version().spec().lasting(Optional.empty());

    assertThat(refusal(update(endless, GroupSetting.LIFETIME))).contains("c is unreachable");
  }
}
