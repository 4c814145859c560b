package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.group.GroupView;
import copse.core.value.Bandwidth;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Costs and capacities change on links that go on working. */
class MaintenanceTest {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void costingALinkOutMovesItsGroupsWithoutAMomentUnprotectedAndIsNoFlap(long seed) {
    Story story = new Story("ab bc ac", seed);
    story.create("g", "ab", "10M");
    story.demandGuarantee(story.view('a', "g").version());

    for (int round = 0; round < 4; round++) {
      story.cluster.setCost(link("ab"), 1000);
      story.pass(2);
      assertThat(story.reserved("g")).isEqualTo("ac bc");
      story.cluster.setCost(link("ab"), 1);
      story.pass(8);
      assertThat(story.reserved("g")).isEqualTo("ab");
    }
  }

  @Test
  void aGroupThatCannotLeaveACostedOutLinkStaysUpAndSaysWhy() {
    Story story = new Story("ab bc ac");
    story.create("hog", "bc", "100M");
    story.create("g", "ab", "10M");
    story.demandGuarantee(story.view('a', "g").version());

    story.cluster.setCost(link("ab"), 1000);
    story.pass(60);

    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.UP);
    assertThat(story.view('a', "g").trouble().orElseThrow().describe(Story::name))
        .contains("b - c is full");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ab", "bc"})
  void aGroupGoesRoundAPortThatShrankAtEitherEndAtOnce(String ends) {
    for (char end : ends.toCharArray()) {
      Story story = new Story(Story.RING);
      story.create("g", "ac", "10M");

      story.cluster.resize(link(ends), id(end), Bandwidth.parse("3M"));
      story.pass(1);

      assertThat(story.reserved("g")).as("at %s", end).isEqualTo("ae cd de");
    }
  }

  @Test
  void aSharedPortThatShrinksShedsItsYoungestGroupOnAnyLink() {
    Story story = new Story("ab ac");
    story.cluster.joinPorts(id('a'));
    story.create("old", "ab", "40M");
    story.create("young", "ac", "40M");

    story.cluster.resize(link("ab"), Bandwidth.parse("50M"));
    story.pass(1);

    assertThat(story.view('a', "old").state()).isEqualTo(GroupView.State.UP);
    assertThat(story.view('a', "young").state()).isEqualTo(GroupView.State.DEGRADED);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.2, 2, 2.9})
  void aRouteThatKeepsFlappingDoesNotSuspendTheCheckOfAlpha(double period) {
    Story story = new Story(Story.RING);
    story.cluster.cut(link("ab"));
    story.pass(1);
    story.create("g", "ab", "10M");
    flap(story, period);

    story.cluster.mend(link("ab"));
    story.pass(8);

    assertThat(story.reserved("g")).isEqualTo("ab");
    assertThat(story.traffic(120)).isEmpty();
  }

  @Test
  void norDoesItKeepOneMemberOutForTheSakeOfAnother() {
    Story story = new Story("ab bc bd");
    story.create("g", "abcd", "10M");
    story.cluster.cut(link("bc"));
    story.cluster.cut(link("bd"));
    story.pass(30);
    flap(story, 0.2);

    story.cluster.mend(link("bc"));
    story.pass(8);

    assertThat(story.reserved("g")).isEqualTo("ab bc");
  }

  private static void flap(Story story, double period) {
    story
        .cluster
        .scheduler()
        .every(
            Duration.ofMillis((long) (1000 * period)),
            () -> story.cluster.machines().forEach(machine -> story.cluster.churn(machine.id())));
  }
}
