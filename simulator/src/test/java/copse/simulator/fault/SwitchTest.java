package copse.simulator.fault;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.network.Message;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.Stretch;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A new structure takes over from routing. */
class SwitchTest {
  /** The tree leaves out the dear link, which routing uses, so a wrong order would loop. */
  private static final String RING = "ab bc cd de ef fg gh ah2";

  private static final String ROUTERS = "abcdefgh";

  @ParameterizedTest
  @ValueSource(chars = {'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'})
  void aNewTreeTakesOverFromRoutingWithoutALoop(char leader) {
    Story story = new Story(RING, leader);

    createWithoutLoss(story, leader);

    assertThat(story.sent).map(Message::kind).contains("Switch");
  }

  @Test
  void aKernelThatRefusesItsNextHopsAbortsTheChange() {
    Story story = new Story(RING);
    story.cluster.onEachEffect(
        (machine, effect) -> {
          if (effect instanceof Effect.Traced traced
              && traced.machine().equals("change")
              && traced.to().equals("SWITCH")) {
            story.at('h').failKernel(Duration.ofMillis(500));
          }
        });

    Reply reply = story.create('a', "g", everyone(story));

    assertThat(Story.refusal(reply)).isEqualTo("h: the kernel refused");
    story.pass(10);
    assertThat(story.settled()).isEmpty();
  }

  private static void createWithoutLoss(Story story, char leader) {
    GroupSpec spec = everyone(story);
    story.cluster.afterEachStep(
        machine -> machine.kernel().keySet().forEach(group -> allArrive(story, group, spec)));

    assertThat(story.create(leader, "g", spec)).isInstanceOf(Reply.Done.class);

    assertThat(story.reserved("g")).isEqualTo("ab bc cd de ef fg gh");
    GroupId group = story.view(leader, "g").version().id();
    for (Member from : spec.members()) {
      assertThat(spec.members())
          .allMatch(to -> Packets.trace(story.cluster, group, from, to).guaranteed());
    }
  }

  private static void allArrive(Story story, GroupId group, GroupSpec spec) {
    for (Member from : spec.members()) {
      assertThat(spec.members())
          .allMatch(to -> Packets.trace(story.cluster, group, from, to).arrived());
    }
  }

  private static GroupSpec everyone(Story story) {
    return new GroupSpec(
        story.sites(ROUTERS),
        Bandwidth.parse("1M"),
        Goal.of(Algorithm.LEAN, new Stretch(99)),
        false,
        Optional.empty());
  }
}
