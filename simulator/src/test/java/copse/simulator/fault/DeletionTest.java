package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.value.Bandwidth;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What has ended stays ended, at a bounded cost. */
class DeletionTest {
  private static void crowdOutTombstones(Story story) {
    for (int other = 0; other < 2100; other++) {
      story.create("other" + other, "ab", "1M");
      story.ask('a', new Request.Delete("other" + other));
    }
  }

  @ParameterizedTest
  @CsvSource({"a,a", "a,b"})
  void aMemberThatMissedItsLeaveDoesNotBringADeletedGroupBack(char leaver, char deleter) {
    Story story = new Story("ab bc");
    story.create("g", "abc", "10M");
    story.cluster.cut(link("bc"));
    story.pass(5);
    story.change(leaver, "g", new Edit.Leave(List.of(id('c'))));

    assertThat(story.ask(deleter, new Request.Delete("g")))
        .isEqualTo(new Reply.Deleted(List.of(id('c'))));
    crowdOutTombstones(story);
    for (char router : "abc".toCharArray()) {
      story.cluster.kill(id(router));
      story.cluster.start(id(router));
    }
    story.cluster.mend(link("bc"));
    story.pass(10);

    assertThat(story.settled()).isEmpty();
  }

  @Test
  void norDoesOneThatConfirmedAndThenLostPower() {
    Story story = new Story("ab bc");
    story.create("g", "abc", "10M");
    story.pass(2);

    assertThat(story.ask('a', new Request.Delete("g"))).isEqualTo(new Reply.Deleted(List.of()));
    story.cluster.powerOff(id('c'));
    crowdOutTombstones(story);
    story.cluster.powerOn(id('c'));
    story.pass(10);

    assertThat(story.settled()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4})
  void anAcceptedChangeSurvivesALossOfPowerEverywhere(long seed) {
    Story story = new Story("ab bc", seed);
    story.create("g", "ac", "10M");
    story.change('b', "g", new Edit.Resize(Bandwidth.parse("20M")));

    "abc".chars().forEach(router -> story.cluster.powerOff(id((char) router)));
    "abc".chars().forEach(router -> story.cluster.powerOn(id((char) router)));
    story.pass(60);

    assertThat(story.settled()).containsOnly("g");
    assertThat(story.view('c', "g").version().spec().bandwidth()).isEqualTo(Bandwidth.parse("20M"));
  }

  @Test
  void aDeadCreatorCostsAFewMessagesAMinuteHoweverManyGroupsItIsOwed() {
    Story story = new Story("ab bc cd");
    IntStream.range(0, 500)
        .forEach(group -> story.create('d', "g" + group, story.spec("ab", "100k")));
    story.cluster.kill(id('d'));
    story.pass(1);
    IntStream.range(0, 500).forEach(group -> story.ask('a', new Request.Delete("g" + group)));
    story.pass(120);

    // One question goes two links, and comes back.
    assertThat(story.traffic(600)).hasSizeBetween(1, 10 * 2 * 4);

    story.cluster.start(id('d'));
    story.pass(15);
    assertThat(story.settled()).isEmpty();
    assertThat(story.traffic(600)).isEmpty();
  }

  @Test
  void aRouterThatNeverReturnsIsGivenUp() {
    Story story = new Story("ab bc");
    story.create("g", "ac", "1M");
    story.cluster.kill(id('c'));
    story.cluster.kill(id('b'));
    story.ask('a', new Request.Delete("g"));

    story.pass((double) Duration.ofDays(29).toSeconds());
    assertThat(story.at('a').disk.groups).hasSize(1);
    story.pass((double) Duration.ofDays(2).toSeconds());
    assertThat(story.at('a').disk.groups).isEmpty();
  }
}
