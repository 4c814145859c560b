package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Reply;
import copse.core.api.Request;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Routers that take no transit traffic, and links and routes that only some can see. */
class TransitTest {
  private static final String OVER_B = "ab bc";
  private static final String ROUND_B = "ae cd de";

  @Test
  void aDrainedRouterShedsItsTransitGroupsWithoutLossAndKeepsItsOwn() {
    Story story = new Story(Story.RING);
    story.create("through", "ac", "10M");
    story.create("own", "ab", "10M");
    story.demandGuarantee(story.view('a', "through").version());

    assertThat(story.ask('b', new Request.Drain(id('b'), true)))
        .isEqualTo(new Reply.Drained(List.of()));

    story.pass(1);
    assertThat(story.reserved("through")).isEqualTo(ROUND_B);
    assertThat(story.reserved("own")).isEqualTo("ab");
  }

  @Test
  void aDrainOutlastsARestartAndEndsWithAnUndrain() {
    Story story = new Story(OVER_B);
    story.ask('b', new Request.Drain(id('b'), true));
    story.cluster.kill(id('b'));
    story.cluster.start(id('b'));
    story.pass(1);

    assertThat(refusal(story.create("g", "ac", "10M")))
        .isEqualTo("b: it is drained, so it takes no transit traffic");

    story.ask('b', new Request.Drain(id('b'), false));
    story.pass(1);
    assertThat(story.create("g", "ac", "10M")).isInstanceOf(Reply.Done.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDrainOrUndrainThatTheDiskRefusesIsRefusedAndChangesNothing(boolean drain) {
    Story story = new Story(Story.RING);
    story.ask('b', new Request.Drain(id('b'), !drain));
    story.at('b').failDisk(Duration.ofSeconds(1));

    assertThat(refusal(story.ask('b', new Request.Drain(id('b'), drain))))
        .isEqualTo("b: the disk is full");
    story.pass(10);
    story.create("g", "ac", "10M");

    assertThat(story.reserved("g")).isEqualTo(drain ? OVER_B : ROUND_B);
    assertThat(story.at('b').takesTransit()).isEqualTo(drain);
  }

  @Test
  void aDrainNamesTheGroupsThatHaveNoOtherWay() {
    Story story = new Story(OVER_B);
    story.create("g", "ac", "10M");
    story.demandGuarantee(story.view('a', "g").version());

    assertThat(story.ask('b', new Request.Drain(id('b'), true)))
        .isEqualTo(new Reply.Drained(List.of("g")));
  }

  @Test
  void overloadMovesAGroupAsADrainDoes() {
    Story story = new Story(Story.RING);
    story.create("g", "ac", "10M");
    story.demandGuarantee(story.view('a', "g").version());

    story.cluster.overload(id('b'), true);
    story.pass(2);

    assertThat(story.reserved("g")).isEqualTo(ROUND_B);
  }

  @ParameterizedTest
  @ValueSource(strings = {"ac", "ca"})
  void aDistanceMissingInOneDirectionIsNamedWithinThreeSeconds(String blind) {
    Story story = new Story(OVER_B);
    story.cluster.hide(id(blind.charAt(0)), id(blind.charAt(1)));
    story.pass(5);
    Instant asked = story.cluster.now();

    assertThat(refusal(story.create("g", "ac", "10M")))
        .startsWith(blind.charAt(1) + " is unreachable from " + blind.charAt(0));
    assertThat(story.cluster.now()).isBefore(asked.plusSeconds(3));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDryRunSeesASharedPortAsTheCreateDoes(boolean dryRun) {
    Story story = new Story(OVER_B);
    story.cluster.joinPorts(id('b'));
    story.pass(1);

    assertThat(refusal(story.ask('a', new Request.Create("g", story.spec("abc", "60M"), dryRun))))
        .contains("120 Mbit/s wanted", "share the port");
  }

  @Test
  void aRouterWithoutAnAgentIsGoneRoundAtAHigherCost() {
    Story story = new Story(Story.RING);
    story.cluster.kill(id('b'));
    story.pass(1);

    story.create("g", "ac", "10M");

    assertThat(story.reserved("g")).isEqualTo(ROUND_B);
  }

  @Test
  void aBackupLinkThatRoutingNeverUsesTakesWhatFitsNowhereElse() {
    Story story = new Story("ab bc ac3");
    story.cluster.showAdjacencies();
    story.pass(1);
    story.create("hog", "ab", "100M");

    story.create("g", "ac", "10M");

    assertThat(story.reserved("g")).isEqualTo("ac");
  }
}
