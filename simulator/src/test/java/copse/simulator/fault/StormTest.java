package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Request;
import copse.core.network.Envelope;
import copse.core.search.Signal;
import copse.core.value.Link;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One event hits many groups, on routers that take 4 ms over each message. */
class StormTest {
  /** Two meshes of seven routers, joined by gh and by the longer an. */
  private static final String TWO_REGIONS =
      "ab bc cd de ef fg ag cg eg gh hi ij jk kl lm mn hn hj hl an9";

  private static final int GROUPS = 100;

  private final Story story = new Story(TWO_REGIONS);
  private int messagesOfCreating;

  @BeforeEach
  void createGroupsAcrossTheRegions() {
    SplittableRandom random = new SplittableRandom(1);
    for (int group = 0; group < GROUPS; group++) {
      story.create("g" + group, some("abcdefg", random) + some("hijklmn", random), "100k");
    }
    messagesOfCreating = story.sent.size();
    story.cluster.machines().forEach(each -> each.slowDown(Duration.ofMillis(4)));
  }

  /** While tables disagree messages search for a way, which costs more or less by chance. */
  @ParameterizedTest
  @CsvSource({"100, 2", "2000, 2", "8000, 4"})
  void aCut(int convergenceMillis, int timesTheCreates) {
    story.cluster.convergeWithin(Duration.ofMillis(convergenceMillis));
    story.cluster.cut(link("gh"));

    assertRepairedWithin(timesTheCreates);
  }

  @Test
  void searchesThatOnlyWaitInQueuesAreNotStartedAgain() {
    story.cluster.machines().forEach(each -> each.slowDown(Duration.ofMillis(10)));
    story.sent.clear();
    story.cluster.cut(link("gh"));
    story.pass(90);

    assertThat(story.settled()).hasSize(GROUPS);
    long searches =
        story.sent.stream()
            .filter(Signal.class::isInstance)
            .map(signal -> ((Signal) signal).search())
            .distinct()
            .count();
    assertThat(searches).isBetween((long) GROUPS, GROUPS * 11L / 10);
  }

  @Test
  void theSimulationGoesOnThroughManyOverdueAlarms() {
    Story story = new Story("ab");
    List<Instant> rung = new ArrayList<>();
    Instant start = story.cluster.now();
    for (int alarm = 0; alarm < 100; alarm++) {
      story.cluster.scheduler().at(start.minusMillis(1), () -> rung.add(story.cluster.now()));
    }

    story.pass(0.1);

    assertThat(rung).hasSize(100).containsOnly(start);
  }

  @Test
  void aRouterTriesHopelessRepairsLessThanOnceASecond() {
    story.cluster.machines().forEach(each -> each.slowDown(Duration.ZERO));
    story.at('g').ask(new Request.Drain(id('h'), true), reply -> {});
    story.pass(60);
    story.sent.clear();

    story.pass(60);

    // A failed attempt ends by comparing notes with the five other members.
    long attempts =
        story.sent.stream()
                .filter(
                    message ->
                        message instanceof Envelope sent
                            && sent.hops() == 1
                            && sent.kind().equals("Sync"))
                .count()
            / 5;
    assertThat(attempts).isBetween((long) GROUPS, 60L * story.cluster.machines().size());
  }

  @Test
  void aMendedLinkThatShortensAllPaths() {
    story.cluster.cut(link("gh"));
    story.pass(60);
    story.cluster.mend(link("gh"));

    assertCheaplyRepaired();
  }

  @Test
  void theEndOfAPartition() {
    story.cluster.cut(link("gh"));
    story.cluster.cut(link("an"));
    story.pass(120);
    story.cluster.mend(link("gh"));

    assertCheaplyRepaired();
  }

  @Test
  void theReturnOfTheBusiestRouter() {
    List<Link> links = Stream.of("gh", "fg", "ag", "cg", "eg").map(Story::link).toList();
    story.cluster.kill(id('g'));
    links.forEach(story.cluster::cut);
    story.pass(120);
    links.forEach(story.cluster::mend);
    story.cluster.start(id('g'));

    assertCheaplyRepaired();
  }

  private void assertCheaplyRepaired() {
    assertRepairedWithin(3);
  }

  private void assertRepairedWithin(int timesTheCreates) {
    story.sent.clear();
    story.pass(60);

    assertThat(story.settled()).hasSize(GROUPS);
    assertThat(story.sent.size()).isLessThan(timesTheCreates * messagesOfCreating);
  }

  private static String some(String routers, SplittableRandom random) {
    return random
        .ints(0, routers.length())
        .distinct()
        .limit(3)
        .mapToObj(index -> routers.substring(index, index + 1))
        .collect(Collectors.joining());
  }
}
