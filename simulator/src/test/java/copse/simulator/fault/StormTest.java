package copse.simulator.fault;

import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.group.GroupView;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One failure hits many groups, on routers whose processors take time. */
class StormTest {
  /** Two meshes of seven routers, joined by gh and by the longer an. */
  private static final String TWO_REGIONS =
      "ab bc cd de ef fg ag cg eg gh hi ij jk kl lm mn hn hj hl an9";

  private static final int GROUPS = 150;

  @ParameterizedTest
  @CsvSource({"1,100", "4,100", "4,2000"})
  void repairsTakeAtMostTwiceTheMessagesOfCreating(int millisPerEvent, int convergence) {
    Story story = new Story(TWO_REGIONS);
    SplittableRandom random = new SplittableRandom(1);
    for (int group = 0; group < GROUPS; group++) {
      story.create("g" + group, some("abcdefg", random) + some("hijklmn", random), "100k");
    }
    int creating = story.sent.size();
    story.sent.clear();
    story.cluster.machines().forEach(each -> each.slowDown(Duration.ofMillis(millisPerEvent)));
    story.cluster.convergeWithin(Duration.ofMillis(convergence));

    story.cluster.cut(link("gh"));
    int seconds = 0;
    do {
      story.pass(1);
    } while (++seconds < 10 * millisPerEvent && !allUp(story));

    assertThat(allUp(story)).isTrue();
    assertThat(story.sent.size()).isLessThan(2 * creating);
    story.pass(60);
    assertThat(story.settled()).hasSize(GROUPS);
  }

  private static String some(String routers, SplittableRandom random) {
    return random
        .ints(0, routers.length())
        .distinct()
        .limit(3)
        .mapToObj(index -> routers.substring(index, index + 1))
        .collect(Collectors.joining());
  }

  private static boolean allUp(Story story) {
    return story.cluster.machines().stream()
        .flatMap(machine -> machine.groups().stream())
        .allMatch(group -> group.state() == GroupView.State.UP);
  }
}
