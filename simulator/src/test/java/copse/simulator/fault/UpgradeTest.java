package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.value.Bandwidth;
import copse.core.value.Protocol;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One router's neighbours see that its agent has an older protocol number. */
class UpgradeTest {
  private static final String TOO_OLD = ": its agent is too old for this; upgrade Copse there";

  private static Story story(String links, char old) {
    Story story = new Story(links);
    story.at(old).protocol = Protocol.OLDEST;
    story.cluster.restart(id(old));
    story.pass(1);
    return story;
  }

  @Test
  void aNewGroupGoesRoundIt() {
    Story story = story(Story.RING, 'b');
    story.create("g", "ac", "10M");

    assertThat(story.reserved("g")).isEqualTo("ae cd de");
  }

  @ParameterizedTest
  @CsvSource({"b, ac", "c, ac", "b, bc"})
  void withNoWayRoundTheRefusalNamesIt(char old, String members) {
    Story story = story("ab bc", old);

    assertThat(refusal(story.create('a', "g", story.spec(members, "10M"))))
        .isEqualTo(old + TOO_OLD);
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void itRelaysForOthers() {
    Story story = story("ab bc cd", 'b');

    assertThat(story.create('a', "g", story.spec("cd", "10M"))).isInstanceOf(Reply.Done.class);
  }

  @Test
  void aStandingGroupIsRepairedOverItButChangedOnlyOnceItIsUpgraded() {
    Story story = story("ab bc ad2 cd2", 'd');
    story.create("g", "ac", "10M");
    story
        .cluster
        .machines()
        .forEach(
            machine -> {
              machine.disk.groups.replaceAll((id, stored) -> asOldest(stored));
              story.cluster.restart(machine.id());
            });
    story.cluster.cut(link("bc"));
    story.pass(5);
    Edit resize = new Edit.Resize(Bandwidth.parse("20M"));

    assertThat(story.reserved("g")).isEqualTo("ad cd");
    assertThat(refusal(story.change('a', "g", resize))).isEqualTo("d" + TOO_OLD);

    story.at('d').protocol = Protocol.NUMBER;
    story.cluster.restart(id('d'));
    story.pass(1);

    assertThat(story.change('a', "g", resize)).isInstanceOf(Reply.Done.class);
  }

  private static StoredGroup asOldest(StoredGroup stored) {
    Plan plan = stored.plan().orElseThrow();
    GroupVersion version =
        new GroupVersion(
            stored.id(), plan.epoch(), plan.version().spec().withProtocol(Protocol.OLDEST), false);
    return new StoredGroup(
        stored.id(),
        Optional.of(version),
        Optional.of(new Plan(version, plan.structure(), plan.absent(), plan.sizing())),
        stored.condition(),
        Optional.empty(),
        Optional.empty(),
        Set.of(),
        stored.born(),
        Set.of());
  }
}
