package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.protocol.Refresh;
import copse.core.protocol.Wave;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Stretch;
import copse.simulator.plan.Graph;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChangeTest {
  private static final String GRID = "ab bc de ef gh hi ad dg be eh cf fi";

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12})
  void noPacketLoopsOrLosesItsGuaranteeWhileAGroupMoves(long seed) {
    Story story = new Story(GRID, seed);
    GroupSpec spec = story.spec("aci", "60M");
    story.create(
        'a',
        "g",
        new GroupSpec(
            spec.members(),
            spec.bandwidth(),
            Goal.of(Algorithm.values()[(int) seed % 2], new Stretch(9)),
            false,
            Optional.empty()));
    story.demandGuarantee(story.view('a', "g").version());
    Random random = new Random(seed);

    assertThat(story.change('c', "g", new Edit.Join(story.sites("g"))))
        .isInstanceOf(Reply.Done.class);
    assertThat(story.change('i', "g", new Edit.Resize(Bandwidth.parse("100M"))))
        .isInstanceOf(Reply.Done.class);
    for (int move = 0; move < 4; move++) {
      String[] links = story.reserved("g").split(" ");
      String link = links[random.nextInt(links.length)];
      assertThat(story.ask(link.charAt(0), new Request.Drain(id(link.charAt(1)), true)))
          .isEqualTo(new Reply.Drained(List.of()));
      story.pass(0.1);
      assertThat(story.reserved("g")).doesNotContain(link);
      story.ask(link.charAt(0), new Request.Drain(id(link.charAt(1)), false));
    }
    assertThat(story.change('g', "g", new Edit.Leave(List.of(id('g')))))
        .isInstanceOf(Reply.Done.class);
    assertThat(story.settled()).containsOnly("g");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void aLongTreeIsReversedInTwoWavesWithoutALoop(long seed) {
    Story story = new Story("ab bc cd de ef fg gh hi ij jk kl lm mn an", seed);
    Goal anyLength = Goal.of(Algorithm.LEAN, new Stretch(99));
    story.ask('a', new Request.Drain(id('n'), true));
    story.create(
        'a',
        "g",
        new GroupSpec(
            story.sites("abcdefghijklmn"),
            Bandwidth.parse("1M"),
            anyLength,
            false,
            Optional.empty()));
    story.demandGuarantee(story.view('a', "g").version());
    story.ask('a', new Request.Drain(id('n'), false));
    story.sent.clear();

    assertThat(story.ask('g', new Request.Drain(id('h'), true)))
        .isEqualTo(new Reply.Drained(List.of()));

    assertThat(
            story.sent.stream()
                .filter(message -> message.kind().equals("Switch"))
                .map(wave -> ((Wave) wave).number())
                .distinct())
        .hasSizeBetween(1, 2);
  }

  @Test
  void aLeaderThatNoMemberHearsCommitDoesNotSayThatItsChangeIsDone() {
    Story cutOff = new Story(Story.RING);
    cutOff.create("g", "ac", "10M");
    Bandwidth more = Bandwidth.parse("20M");
    List<Reply> replies = new ArrayList<>();
    cutOff.at('a').ask(new Request.Change("g", new Edit.Resize(more), false), replies::add);
    while (replies.isEmpty() && !cutOff.view('a', "g").version().spec().bandwidth().equals(more)) {
      cutOff.cluster.runFor(Duration.ofNanos(10_000));
    }
    cutOff.at('c').freeze(Duration.ofSeconds(60));
    cutOff.pass(40);

    assertThat(replies)
        .map(Story::refusal)
        .containsExactly("timed out waiting for another member to confirm the change");
  }

  @Test
  void aGroupOnUnequalDirectionsIsLeftAloneOnceRoutingIsQuiet() {
    Graph graph =
        Graph.builder(4)
            .link(0, 1, 1, 4, Duration.ofMillis(1))
            .link(1, 2, 2)
            .link(2, 3, 1)
            .link(3, 0, 3)
            .build();
    for (Algorithm algorithm : Algorithm.values()) {
      Story story = new Story(graph, 1);
      story.pass(20);
      story.create(
          'a',
          "g",
          new GroupSpec(
              story.sites("abc"),
              Bandwidth.parse("1M"),
              Goal.of(algorithm, Stretch.DEFAULT),
              false,
              Optional.empty()));
      GroupView before = story.view('a', "g");

      story.pass(60);

      assertThat(before.plan().orElseThrow().structure().symmetric()).isFalse();
      assertThat(story.view('a', "g")).isEqualTo(before);
    }
  }

  @Test
  void aRefusedChangeLeavesTheGroupAsItWas() {
    Story story = new Story("ab bc cd");
    story.create("hog", "cd", "95M");
    story.create("g", "ac", "10M");
    GroupView before = story.view('a', "g");

    assertThat(refusal(story.change('a', "g", new Edit.Join(story.sites("d")))))
        .contains("link c - d is full");
    assertThat(refusal(story.change('c', "g", new Edit.Resize(Bandwidth.parse("101M")))))
        .contains("101 Mbit/s wanted, 100 Mbit/s free");
    assertThat(refusal(story.change('a', "g", new Edit.Leave(List.of(id('c'))))))
        .contains("at least two members");
    assertThat(refusal(story.change('a', "g", new Edit.Leave(List.of(id('d'))))))
        .isEqualTo("d is not a member of group 'g'");

    assertThat(story.view('a', "g")).isEqualTo(before);
    assertThat(story.settled()).containsOnly("g", "hog");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void changesMadeAtOnceAllTakeEffect(long seed) {
    Story story = new Story(GRID, seed);
    story.create("g", "aci", "10M");

    story.at('a').ask(new Request.Change("g", new Edit.Join(story.sites("d")), false), reply -> {});
    story.at('c').ask(new Request.Change("g", new Edit.Join(story.sites("h")), false), reply -> {});
    story
        .at('i')
        .ask(new Request.Change("g", new Edit.Resize(Bandwidth.parse("20M")), false), reply -> {});
    story.pass(5);

    GroupSpec spec = story.view('a', "g").version().spec();
    assertThat(spec.nodes()).map(Story::name).containsExactly("a", "c", "d", "h", "i");
    assertThat(spec.bandwidth()).isEqualTo(Bandwidth.parse("20M"));
    assertThat(story.settled()).containsOnly("g");
  }

  @Test
  void aDrainReportsTheGroupsThatCannotMove() {
    Story story = new Story("ab bc");
    story.create("g", "ac", "10M");

    assertThat(story.ask('b', new Request.Drain(id('c'), true)))
        .isEqualTo(new Reply.Drained(List.of("g")));
    assertThat(story.reserved("g")).isEqualTo("ab bc");
    assertThat(refusal(story.create("new", "cb", "1M"))).isEqualTo("link b - c is drained");
    assertThat(refusal(story.ask('c', new Request.Drain(id('b'), false))))
        .isEqualTo("b drained this link, so undrain it there");
  }

  @ParameterizedTest
  @ValueSource(chars = {'a', 'b', 'c', 'd'})
  void aMemberATransitRouterAndTheCreatorCanEachChangeVerifyAndDelete(char router) {
    Story story = new Story(Story.RING);
    story.create('d', "g", story.spec("ac", "10M"));

    assertThat(story.change(router, "g", new Edit.Resize(Bandwidth.parse("20M"))))
        .isInstanceOf(Reply.Done.class);
    assertThat(story.view('d', "g").version().spec().bandwidth()).isEqualTo(Bandwidth.parse("20M"));
    assertThat(((Reply.Verified) story.ask(router, new Request.Verify("g"))).problems())
        .hasSize(3)
        .allSatisfy((node, problems) -> assertThat(problems).isEmpty());
    assertThat(story.ask(router, new Request.Delete("g"))).isEqualTo(new Reply.Deleted(List.of()));
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void refreshesDoNotGrowWithTheGroups() {
    Story story = new Story("ab bc");
    IntStream.range(0, 50).forEach(group -> story.create("g" + group, "ac", "1M"));
    story.pass(10);
    story.sent.clear();

    story.pass(60);

    int linkEnds = 4;
    assertThat(story.sent).hasSize(linkEnds * 12).hasOnlyElementsOfType(Refresh.class);
  }

  @Test
  void twoMembersThatLeadEachOthersLeaveBothLeave() {
    for (long seed = 0; seed < 200; seed++) {
      Story story = new Story("ab ac bc cd", seed);
      story.create("g", "abcd", "10M");
      List<Reply> replies = new ArrayList<>();

      story.at('a').ask(leave('a'), replies::add);
      story.pass(seed % 20 / 1000.0);
      story.at('b').ask(leave('b'), replies::add);
      story.pass(10);

      assertThat(replies).as("seed %d", seed).hasSize(2).hasOnlyElementsOfType(Reply.Done.class);
      assertThat(story.reserved("g")).as("seed %d", seed).isEqualTo("cd");
    }
  }

  @Test
  void aStrainedStructureIsNotTradedForOneOfAsManyOtherMembers() {
    Story story = new Story("ab bc cd");
    story.create("g", "abcd", "10M");
    story.cluster.resize(Story.link("bc"), Bandwidth.parse("1M"));
    story.pass(60);
    String served = story.reserved("g");
    assertThat(served).isIn("ab", "cd");

    story.ask(served.charAt(0), new Request.Drain(id(served.charAt(1)), true));
    story.pass(60);

    assertThat(story.reserved("g")).isEqualTo(served);
  }

  @Test
  void aJoinIsDoneThoughItsCommitWasInDoubtAndItsLeaderHasSinceLeft() {
    Story story = new Story("ab bc cd");
    story.create("g", "bac", "10M");
    List<Reply> replies = new ArrayList<>();
    story
        .at('a')
        .ask(new Request.Change("g", new Edit.Join(story.sites("d")), false), replies::add);
    story.sent.clear();
    while (story.sent.stream().noneMatch(message -> message.kind().equals("Commit"))) {
      story.cluster.runFor(Duration.ofNanos(100_000));
    }
    story.at('b').failKernel(Duration.ofMillis(10));
    story.pass(0.05);
    assertThat(replies).isEmpty();
    assertThat(story.ask('b', leave('a'))).isInstanceOf(Reply.Done.class);
    story.cluster.kill(id('d'));
    story.pass(30);

    assertThat(replies).singleElement().isInstanceOf(Reply.Done.class);
  }

  private static Request leave(char member) {
    return new Request.Change("g", new Edit.Leave(List.of(Story.id(member))), false);
  }
}
