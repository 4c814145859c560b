package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.StoredGroup;
import copse.core.protocol.Wave;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.Member;
import copse.core.value.Stretch;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AdmissionTest {
  @Test
  void anExactFitSucceedsAndOneBitMoreIsRefusedWithTheFigures() {
    Story story = new Story("ab bc");
    story.create("one", "bc", "60M");

    assertThat(refusal(story.create("two", "ac", "40.000001M")))
        .isEqualTo("link b - c is full: 40.000001 Mbit/s wanted, 40 Mbit/s free");
    assertThat(story.reserved("two")).isEmpty();
    assertThat(story.create("two", "ac", "40M")).isInstanceOf(Reply.Done.class);
    assertThat(story.settled()).containsOnly("one", "two");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void racersFillALineExactly(long seed) {
    Story story = new Story("ab bc cd de", seed);
    List<Reply> replies = new ArrayList<>();
    for (int racer = 0; racer < 50; racer++) {
      story
          .at("aec".charAt(racer % 3))
          .ask(new Request.Create("g" + racer, story.spec("ae", "25M"), false), replies::add);
    }
    story.pass(30);

    assertThat(story.settled()).hasSize(4);
    assertThat(replies).filteredOn(reply -> refusal(reply).contains("is full")).hasSize(46);
  }

  @Test
  void aFullLinkIsRoutedRoundWithinAlpha() {
    Story story = new Story(Story.RING);
    story.create("hog", "bc", "100M");

    story.create("g", "ac", "10M");

    assertThat(story.reserved("g")).isEqualTo("ae cd de");
  }

  @Test
  void aDetourPastAlphaNeedsPermission() {
    Story story = new Story(Story.RING);
    story.create("hog", "ab", "100M");
    GroupSpec spec = story.spec("ab", "10M");

    assertThat(refusal(story.create('a', "g", spec)))
        .contains("link a - b is full", "--allow-detour");
    Goal lenient = new Goal(Algorithm.LEAN, Stretch.DEFAULT, Optional.empty(), true);
    story.create(
        'a',
        "g",
        new GroupSpec(spec.members(), spec.bandwidth(), lenient, false, Optional.empty()));
    assertThat(story.reserved("g")).isEqualTo("ae bc cd de");
  }

  @Test
  void anExclusiveGroupSharesNoLink() {
    Story story = new Story("ab bc");
    Function<String, GroupSpec> exclusive =
        members ->
            new GroupSpec(
                story.sites(members),
                Bandwidth.parse("1M"),
                Goal.of(Algorithm.PAPER, Stretch.DEFAULT),
                true,
                Optional.empty());
    story.create('a', "alone", exclusive.apply("ab"));
    story.create("plain", "bc", "1M");

    assertThat(refusal(story.create("g", "ab", "1M"))).contains("belongs to an exclusive group");
    assertThat(refusal(story.create('b', "g", exclusive.apply("bc"))))
        .contains("cannot be exclusive");
  }

  @Test
  void aDryRunReservesNothing() {
    Story story = new Story(Story.RING);

    Reply reply = story.ask('d', new Request.Create("g", story.spec("ac", "10M"), true));

    assertThat(((Reply.Done) reply).group().plan().orElseThrow().structure().working().links())
        .containsOnlyKeys(Story.link("ab"), Story.link("bc"));
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void repeatingACreateIsHarmlessAnywhereButTheNameIsTaken() {
    Story story = new Story(Story.RING);
    GroupSpec spec = story.spec("ac", "10M");
    story
        .at('a')
        .ask(
            new Request.Create("g", spec, false),
            reply -> assertThat(reply).isInstanceOf(Reply.Done.class));

    for (char router : "cabd".toCharArray()) {
      assertThat(story.create(router, "g", spec)).isInstanceOf(Reply.Done.class);
    }
    assertThat(refusal(story.create("g", "dc", "10M"))).contains("the name 'g' is taken");
    assertThat(new Checker(story.cluster).checkSettled()).hasSize(1);
  }

  @Test
  void twoGroupsCannotClaimTheSameTraffic() {
    Story story = new Story(Story.RING);
    GroupSpec spec = story.spec("ac", "10M");
    story.create('a', "one", spec);

    assertThat(refusal(story.create('c', "two", spec))).contains("'one'", "'two'");
  }

  @Test
  void aRouterWithoutAnAgentIsNamed() {
    Story story = new Story("ab bc cd");
    story.cluster.kill(id('c'));
    story.pass(1);

    assertThat(refusal(story.create("g", "ad", "10M"))).contains("no agent answers on c");
  }

  @Test
  void aFullDiskOrAKernelErrorRefusesTheGroupEverywhere() {
    Story story = new Story("ab bc cd");
    story.at('c').failDisk(Duration.ofSeconds(1));
    assertThat(refusal(story.create("g", "ad", "10M"))).isEqualTo("c: the disk is full");
    story.pass(2);
    story.at('b').failKernel(Duration.ofSeconds(1));
    assertThat(refusal(story.create("g", "ad", "10M"))).isEqualTo("b: the kernel refused");

    assertThat(story.reserved("g")).isEmpty();
  }

  @Test
  void aGroupEndsAfterItsLifetime() {
    Story story = new Story(Story.RING);
    GroupSpec spec = story.spec("ac", "10M");
    story.create(
        'a',
        "g",
        new GroupSpec(
            spec.members(),
            spec.bandwidth(),
            spec.goal(),
            false,
            Optional.of(Duration.ofMinutes(2))));

    story.pass(115);
    assertThat(story.settled()).containsOnly("g");
    story.pass(10);
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void aRouterWhoseSharedPortCannotCarryBothLinksIsGoneRound() {
    Story story = new Story(Story.RING);
    story.cluster.joinPorts(Story.id('b'));
    story.pass(1);

    assertThat(story.create("g", "ac", "60M")).isInstanceOf(Reply.Done.class);
    assertThat(story.reserved("g")).isEqualTo("ae cd de");
  }

  @Test
  void aGroupThatIsChangingCountsOnceTowardTheLimit() {
    Story story = new Story("ab ac");
    story.create("changing", "ac", "1M");
    GroupVersion model = story.view('a', "changing").version();
    for (int number = 2; number < Limits.GROUPS_PER_ROUTER; number++) {
      GroupId id = new GroupId("elsewhere" + number, id('a'), 1);
      GroupSpec spec =
          new GroupSpec(
              List.of(Member.loopback(id('b')), Member.loopback(id('c'))),
              Bandwidth.parse("1M"),
              model.spec().goal(),
              false,
              Optional.empty());
      story
          .at('a')
          .disk
          .groups
          .put(
              id,
              new StoredGroup(
                  id,
                  Optional.of(new GroupVersion(id, model.epoch(), spec, false)),
                  Optional.empty(),
                  Condition.BROKEN,
                  Optional.empty(),
                  Optional.empty(),
                  Set.of(),
                  Optional.empty(),
                  Set.of()));
    }
    story.cluster.restart(id('a'));
    story.pass(0.2);
    story.sent.clear();
    story.at('a').ask(new Request.Change("changing", new Edit.Reoptimize(), false), reply -> {});
    while (story.sent.stream().noneMatch(Wave.class::isInstance)) {
      story.pass(0.001);
    }
    story.at('c').freeze(Duration.ofSeconds(2));

    assertThat(story.create("last", "ab", "1M")).isInstanceOf(Reply.Done.class);
    assertThat(refusal(story.create("further", "ab", "1M")))
        .isEqualTo("a: at the limit of 4096 groups");
  }

  @Test
  void aCreateGoesRoundARouterWhoseKernelRefusesIt() {
    Story story = new Story(Story.RING);
    story.at('b').failKernel(Duration.ofSeconds(1));

    assertThat(story.create("g", "ac", "10M")).isInstanceOf(Reply.Done.class);
    story.pass(10);

    assertThat(story.reserved("g")).isEqualTo("ae cd de");
  }

  @Test
  void aCreatorOffTheStructureKeepsItsName() {
    Story story = new Story("ab bc cd de");
    story.create('b', "g", story.spec("de", "10M"));

    assertThat(Story.refusal(story.create("g", "ac", "10M"))).contains("is taken");
  }

  @Test
  void ofEqualWaysTheEmptierIsTaken() {
    Story story = new Story("ab4 bc4 ad4 cd4");
    story.create("first", "ac", "60M");
    story.create("second", "ac", "10M");

    assertThat(story.reserved("first")).isEqualTo("ab bc");
    assertThat(story.reserved("second")).isEqualTo("ad cd");
  }

  @Test
  void aLightLoadChangesNothing() {
    Story story = new Story("ab4 bc4 ad4 cd4");
    story.create("first", "ac", "20M");
    story.create("second", "ac", "10M");

    assertThat(story.reserved("second")).isEqualTo(story.reserved("first"));
  }
}
