package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import copse.simulator.plan.Graph;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FailureTest {
  @ParameterizedTest
  @CsvSource({"1,0.1", "2,0.1", "3,0.5", "4,1", "5,2", "6,3", "7,5", "8,5"})
  void aCutIsRepairedWithinASecondOfConvergence(long seed, double convergence) {
    Story story = new Story(Story.RING, seed);
    story.cluster.convergeWithin(Duration.ofMillis((long) (1000 * convergence)));
    story.create("g", "ac", "10M");

    story.cluster.cut(link("bc"));
    story.pass(convergence + 1);

    assertThat(story.reserved("g")).isEqualTo("ae cd de");
    assertThat(story.settled()).containsOnly("g");
  }

  @Test
  void aMemberCutOffDegradesTheGroupAndRejoins() {
    Story story = new Story("ab bc cd");
    story.create("g", "abd", "10M");

    story.cluster.cut(link("cd"));
    story.pass(60);
    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.DEGRADED);
    assertThat(story.view('a', "g").absent())
        .hasEntrySatisfying(
            id('d'), why -> assertThat(why).isInstanceOf(Refusal.Unreachable.class));
    assertThat(story.view('d', "g").state()).isEqualTo(GroupView.State.DEGRADED);
    assertThat(story.reserved("g")).isEqualTo("ab");

    story.cluster.mend(link("cd"));
    story.pass(1.2);
    assertThat(story.view('d', "g").state()).isEqualTo(GroupView.State.UP);
    assertThat(story.settled()).containsOnly("g");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16})
  void bothSidesOfAPartitionAreServedAndThenMerge(long seed) {
    Story story = new Story("ab bc cd", seed);
    story.create("g", "abcd", "10M");

    story.cluster.cut(link("bc"));
    story.pass(30);
    assertThat(story.reserved("g")).isEqualTo("ab cd");

    story.cluster.mend(link("bc"));
    story.pass(2);
    assertThat(story.reserved("g")).isEqualTo("ab bc cd");
    assertThat(story.settled()).containsOnly("g");
  }

  @Test
  void aGroupDeletedDuringAPartitionDoesNotComeBack() {
    Story story = new Story("ab bc cd");
    story.create("g", "abcd", "10M");
    story.cluster.cut(link("bc"));
    story.pass(5);

    assertThat(story.ask('a', new Request.Delete("g")))
        .isEqualTo(new Reply.Deleted(List.of(id('c'), id('d'))));
    story.cluster.kill(id('a'));
    story.cluster.start(id('a'));
    story.pass(600);
    story.cluster.mend(link("bc"));
    story.pass(2);

    assertThat(story.settled()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(chars = {'a', 'b', 'c'})
  void aRestartedAgentLosesNoPacketAndNoGroup(char router) {
    Story story = new Story(Story.RING);
    story.create("g", "ac", "10M");
    GroupVersion before = story.view('a', "g").version();
    story.demandGuarantee(before);

    story.cluster.kill(id(router));
    story.pass(90);
    story.cluster.start(id(router));
    story.pass(300);

    assertThat(story.view(router, "g").version()).isEqualTo(before);
  }

  @Test
  void theOtherMembersRepairWithoutTheCreatorAndMedian() {
    Story story = new Story("ab ac ad bc3 cd3");
    story.create("g", "abcd", "10M");

    story.cluster.kill(id('a'));
    List.of("ab", "ac", "ad").forEach(ends -> story.cluster.cut(link(ends)));
    story.pass(1.2);

    assertThat(story.view('d', "g").plan().orElseThrow().structure().working().links())
        .containsOnlyKeys(link("bc"), link("cd"));
  }

  @Test
  void aReservationThatNobodyRefreshesExpires() {
    Story story = new Story("ab bc");
    story.create("g", "ac", "10M");

    story.cluster.kill(id('a'));
    story.cluster.kill(id('c'));
    story.pass(150);

    assertThat(story.at('b').kernel()).isEmpty();
    assertThat(story.at('b').groups()).isEmpty();
  }

  private static void flap(Story story, String ends) {
    for (int flap = 0; flap < 5; flap++) {
      story.cluster.cut(link(ends));
      story.pass(1);
      story.cluster.mend(link(ends));
      story.pass(2);
    }
  }

  @Test
  void aFlappingLinkIsHeldBackWhereThereIsAnotherWay() {
    Story story = new Story(Story.RING);
    story.create("g", "ac", "10M");
    flap(story, "ab");

    story.create("during", "ac", "10M");
    story.pass(60);
    story.create("after", "ac", "10M");

    assertThat(story.reserved("during")).isEqualTo("ae cd de");
    assertThat(story.reserved("after")).isEqualTo("ab bc");
  }

  /** In the second network the search meets a full link before the one that flaps. */
  @ParameterizedTest
  @CsvSource({"ab bc, ab bc", "ab2 bc2 ad1 bd2, ad bc bd"})
  void aSitesOnlyLinkIsNotHeldBack(String links, String way) {
    for (char leader : "ac".toCharArray()) {
      Story story = new Story(links);
      story.create("hog", "ab", links.contains("d") ? "100M" : "1M");
      story.create("g", "ac", "10M");
      flap(story, "bc");

      assertThat(story.reserved("g")).isEqualTo(way);
      assertThat(story.create(leader, "new", story.spec("ac", "10M")))
          .isInstanceOf(Reply.Done.class);
    }
  }

  @Test
  void aMendedLinkThatBreaksTheBoundsMovesTheGroup() {
    Story story = new Story(Story.RING);
    story.cluster.cut(link("ab"));
    story.pass(1);
    story.create("g", "ab", "10M");
    assertThat(story.reserved("g")).isEqualTo("ae bc cd de");

    story.cluster.mend(link("ab"));
    story.pass(5);

    assertThat(story.reserved("g")).isEqualTo("ab");
  }

  /** In some of these, tables disagree during the search, and it ends long after they agree. */
  @Test
  void aStructureChosenWhileRoutingConvergedIsCheckedAgain() {
    for (long seed = 0; seed < 300; seed++) {
      Story story = new Story("ab bc cd de ae", seed);
      story.cluster.cut(link("ab"));
      story.pass(20);
      story.cluster.convergeWithin(Duration.ofSeconds(1));
      story.cluster.mend(link("ab"));
      story.pass(0.3);

      story.at('c').ask(new Request.Create("g", story.spec("abc", "10M"), false), reply -> {});
      story.pass(seed % 30 / 1000.0);
      story.at('c').freeze(Duration.ofSeconds(seed % 2 == 0 ? 0 : 8));
      story.pass(40);

      assertThat(story.settled()).as("seed %d", seed).containsOnly("g");
    }
  }

  @Test
  void aLinkThatShrinksShedsItsYoungestGroup() {
    Story story = new Story("ab");
    story.create("old", "ab", "40M");
    story.create("young", "ab", "40M");

    story.cluster.resize(link("ab"), Bandwidth.parse("50M"));
    story.pass(1);

    assertThat(story.view('a', "old").state()).isEqualTo(GroupView.State.UP);
    assertThat(story.view('a', "young").state()).isEqualTo(GroupView.State.DEGRADED);
  }

  @Test
  void aRepairGoesRoundARouterWhoseKernelKeepsFailing() {
    Story story = new Story("ab bc ad2 cd2 ae3 ce2");
    GroupSpec spec = story.spec("ac", "10M");
    story.create('a', "g", spec);
    story.at('d').failKernel(Duration.ofHours(1));

    story.cluster.cut(link("bc"));
    story.pass(3);

    assertThat(story.view('a', "g").state()).isEqualTo(GroupView.State.UP);
    assertThat(story.reserved("g")).isEqualTo("ae ce");
  }

  @Test
  void twoSidesThatAreSlowToAnswerDoNotEvictEachOther() {
    Graph.Builder graph = Graph.builder(5);
    for (int router = 1; router < 5; router++) {
      graph.link(router - 1, router, 1, Duration.ofMillis(router == 3 ? 260 : 1));
    }
    Story story = new Story(graph.build(), 1);
    story.create("g", "abcde", "40M");

    story.cluster.resize(link("cd"), Bandwidth.parse("10M"));
    story.pass(60);
    GroupVersion settled = story.view('a', "g").version();
    story.pass(60);

    assertThat(story.view('a', "g").version()).isEqualTo(settled);
    assertThat(story.reserved("g")).isEqualTo("ab bc");
  }

  @Test
  void aNewLinkThatBreaksThePairStretchMovesTheGroup() {
    Story story = new Story("ab2 ac2 bc2");
    story.cluster.cut(link("bc"));
    story.pass(1);
    Goal goal = new Goal(Algorithm.LEAN, Stretch.DEFAULT, Optional.of(new Stretch(1.5)), false);
    story.create(
        'a',
        "g",
        new GroupSpec(story.sites("abc"), Bandwidth.parse("10M"), goal, false, Optional.empty()));
    assertThat(story.reserved("g")).isEqualTo("ab ac");

    story.cluster.mend(link("bc"));
    story.pass(5);

    assertThat(story.reserved("g")).isEqualTo("ab ac bc");
  }

  @Test
  void afterARestartTheOldestEndedGroupIsStillTheFirstForgotten() {
    Story story = new Story("ab");
    IntConsumer live =
        number -> {
          story.create("g" + number, "ab", "10M");
          story.ask('a', new Request.Delete("g" + number));
        };
    IntStream.iterate(9999, number -> number - 1).limit(2048).forEach(live);
    story.pass(1);
    story.cluster.kill(id('a'));
    story.cluster.start(id('a'));
    story.pass(1);

    live.accept(1);
    story.pass(1);

    assertThat(story.at('a').disk.groups.keySet().stream().map(GroupId::name))
        .hasSize(2048)
        .doesNotContain("g9999");
  }
}
