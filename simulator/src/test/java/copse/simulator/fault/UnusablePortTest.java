package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Reply;
import copse.core.group.GroupView;
import copse.core.value.Bandwidth;
import copse.core.value.Refusal;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A port that offers nothing, and not because it is full. */
class UnusablePortTest {
  private static final String PROBLEM = "eth1 has someone else's qdisc; remove it";
  private static final Refusal FAULT = new Refusal.PathFault(id('b'), List.of(id('a')), PROBLEM);

  @ParameterizedTest
  @ValueSource(strings = {"ab", "ba", "ac", "ca"})
  void aRefusalGivesItsProblemFromEitherEnd(String members) {
    Story story = new Story("ab bc");
    story.cluster.spoil(link("ab"), id('b'), PROBLEM);
    story.pass(1);

    assertThat(refusal(story.create("g", members, "10M")))
        .isEqualTo("b, on its link to a: " + PROBLEM);

    story.cluster.resize(link("ab"), Bandwidth.parse("5M"));
    story.pass(1);
    assertThat(refusal(story.create("g", members, "10M"))).contains("is full");
    assertThat(story.create("g", members, "5M")).isInstanceOf(Reply.Done.class);
  }

  @Test
  void aNewProblemReachesTheOtherEndThoughTheOfferStaysTheSame() {
    Story story = new Story("ab");
    story.cluster.spoil(link("ab"), id('b'), "eth1 has no capacity; give it one");
    story.pass(1);
    story.cluster.spoil(link("ab"), id('b'), PROBLEM);
    story.pass(1);

    assertThat(refusal(story.create("g", "ab", "10M"))).endsWith(PROBLEM);
  }

  @Test
  void aGroupThatLosesItsOnlyWayGivesTheProblemAsItsTroubleAndReturns() {
    Story story = new Story("ab");
    story.create("g", "ab", "10M");

    story.cluster.spoil(link("ab"), id('b'), PROBLEM);

    for (double seconds : List.of(1.0, 5.0, 30.0)) {
      story.pass(seconds);
      assertThat(story.view('a', "g").trouble()).contains(FAULT);
      assertThat(story.view('b', "g").trouble()).contains(FAULT);
    }
    story.cluster.resize(link("ab"), Bandwidth.parse("100M"));
    story.pass(15);
    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.UP);
  }

  @Test
  void aMemberBehindItIsAbsentForThatReason() {
    Story story = new Story("ab ac");
    story.create("g", "abc", "10M");

    story.cluster.spoil(link("ab"), id('b'), PROBLEM);
    story.pass(10);

    assertThat(story.reserved("g")).isEqualTo("ac");
    assertThat(story.view('c', "g").absent()).containsEntry(id('b'), FAULT);
  }

  @Test
  void groupsGoRoundIt() {
    Story story = new Story(Story.RING);
    story.create("before", "ac", "10M");

    story.cluster.spoil(link("ab"), id('b'), PROBLEM);
    story.pass(5);
    story.create("after", "ac", "10M");

    assertThat(story.reserved("before")).isEqualTo("ae cd de");
    assertThat(story.reserved("after")).isEqualTo("ae cd de");
  }
}
