package copse.simulator.fault;

import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Priority;
import copse.core.value.Protection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Links have 100 Mbit/s. */
class PriorityTest {
  private static Reply create(Story story, String name, String members, String rate, int priority) {
    return story.create(
        members.charAt(0), name, story.spec(members, rate).with(new Priority(priority)));
  }

  private static List<String> displaced(Reply reply) {
    return ((Reply.Done) reply)
        .group().plan().orElseThrow().displaced().stream().map(GroupId::name).toList();
  }

  @Test
  void theFewestOfTheLowestGiveWaySayWhoTookTheirPlaceAndReturn() {
    Story story = new Story("ab bc");
    create(story, "middling", "ac", "40M", 5);
    create(story, "small", "ac", "10M", 7);
    create(story, "tiny", "ac", "10M", 7);
    create(story, "large", "ac", "30M", 7);
    GroupSpec urgent = story.spec("ac", "35M").with(new Priority(1));

    assertThat(displaced(story.ask('a', new Request.Create("urgent", urgent, true))))
        .containsExactly("large");
    assertThat(story.view('a', "large").trouble()).isEmpty();
    assertThat(displaced(story.create('a', "urgent", urgent))).containsExactly("large");
    story.pass(30);
    assertThat(story.view('c', "large").state()).isEqualTo(GroupView.State.DEGRADED);
    assertThat(story.view('c', "large").trouble().orElseThrow().describe(Story::name))
        .contains("displaced by group urgent");

    story.ask('a', new Request.Delete("urgent"));
    story.pass(30);
    assertThat(story.view('c', "large").state()).isEqualTo(GroupView.State.UP);
    assertThat(story.settled()).hasSize(4);
  }

  @Test
  void anEqualPriorityIsNeverDisplacedNorIsAnyWhileThereIsAWayRound() {
    Story story = new Story("ab bc ad dc");
    create(story, "first", "ac", "80M", 6);

    assertThat(displaced(create(story, "second", "ac", "80M", 2))).isEmpty();
    assertThat(Story.refusal(create(story, "third", "ac", "80M", 6))).contains("is full");
    assertThat(displaced(create(story, "fourth", "ac", "80M", 0))).containsExactly("first");
  }

  @Test
  void nobodyIsDisturbedForARequestThatFailsAnyway() {
    Story story = new Story("ab bc");
    create(story, "low", "ab", "80M", 7);
    create(story, "high", "bc", "80M", 0);
    GroupVersion low = story.view('a', "low").version();
    story.demandGuarantee(low);

    assertThat(Story.refusal(create(story, "urgent", "ac", "50M", 1))).contains("is full");
    assertThat(Story.refusal(create(story, "high", "ab", "50M", 1))).isNotEmpty();

    story.pass(5);
    assertThat(story.view('a', "low").version()).isEqualTo(low);
    assertThat(story.view('a', "low").trouble()).isEmpty();
  }

  @Test
  void aVictimThatCanMoveIsNeverUnprotected() {
    Story story = new Story("ab bc ad dc");
    create(story, "low", "ac", "80M", 7);
    story.demandGuarantee(story.view('a', "low").version());

    assertThat(displaced(create(story, "urgent", "ab", "50M", 0))).containsExactly("low");

    assertThat(story.reserved("low")).isEqualTo("ad cd");
    assertThat(story.settled()).containsExactlyInAnyOrder("low", "urgent");
  }

  private static Reply protect(Story story, String name, String rate, int priority) {
    GroupSpec plain = story.spec("ab", rate);
    return story.create(
        'a',
        name,
        new GroupSpec(
                plain.members(),
                plain.bandwidth(),
                plain.goal().with(Protection.LINKS),
                false,
                Optional.empty())
            .with(new Priority(priority)));
  }

  @Test
  void standbyLinksAreNotTakenFromALowerPriority() {
    Story story = new Story("ab bc ac");
    protect(story, "low", "80M", 7);

    assertThat(Story.refusal(create(story, "urgent", "ac", "50M", 0))).contains("is full");
    assertThat(story.reserved("low")).isEqualTo("ab ac bc");
  }

  @Test
  void norIsAnyGroupDisplacedForTheSakeOfStandbyLinks() {
    Story story = new Story("ab bc ac");
    create(story, "across", "ab", "80M", 7);
    create(story, "aside", "ac", "80M", 7);

    assertThat(displaced(protect(story, "urgent", "50M", 0))).containsExactly("across");
    assertThat(story.reserved("urgent")).isEqualTo("ab");
  }

  /** The prepare is held up at b, so c keeps the room for longer than a wave usually takes. */
  @Test
  void roomThatWasMadeIsKeptUntilASlowPrepareArrives() {
    Story story = new Story("ab bc cd");
    create(story, "low", "cd", "80M", 7);
    List<Reply> rivals = new ArrayList<>();
    story.cluster.onEachEffect(
        (machine, effect) -> {
          if (machine.id().equals(Story.id('a'))
              && effect instanceof Effect.Traced traced
              && traced.to().equals("PREPARE")
              && rivals.isEmpty()) {
            story.at('b').freeze(Duration.ofSeconds(9));
            story
                .cluster
                .scheduler()
                .after(
                    Duration.ofSeconds(8),
                    () ->
                        story
                            .at('c')
                            .ask(
                                new Request.Create(
                                    "rival", story.spec("cd", "80M").with(new Priority(0)), false),
                                rivals::add));
          }
        });

    assertThat(displaced(create(story, "urgent", "ad", "50M", 0))).containsExactly("low");
    assertThat(rivals).singleElement().isInstanceOf(Reply.Refused.class);
  }

  @Test
  void afterAFailureTheHigherPriorityGetsTheRoomThatIsLeft() {
    Story story = new Story("ab bc ad dc");
    create(story, "high", "ac", "80M", 1);
    create(story, "usual", "ac", "80M", 4);

    story.cluster.cut(link("ab"));
    story.pass(30);

    assertThat(story.reserved("high")).isEqualTo("ad cd");
    assertThat(story.view('a', "usual").state()).isEqualTo(GroupView.State.DEGRADED);
  }

  @Test
  void repairsThatHangOnAFrozenAgentHoldUpNoOthers() {
    Story story = new Story("ab bc bd ae ec af fd");
    for (int i = 0; i < 20; i++) {
      story.create("hung" + i, "ac", "1M");
    }
    story.create("zealous", "ad", "1M");

    story.at('e').freeze(Duration.ofSeconds(45));
    story.cluster.cut(link("ab"));
    story.pass(6);

    assertThat(story.reserved("zealous")).isEqualTo("af df");
    assertThat(story.view('a', "hung0").state()).isNotEqualTo(GroupView.State.UP);
  }
}
