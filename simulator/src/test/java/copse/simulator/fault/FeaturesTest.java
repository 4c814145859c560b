package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.value.Bandwidth;
import copse.core.value.Features;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Priority;
import copse.core.value.RateUpdate;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A group needs a feature that some agents lack. */
class FeaturesTest {
  private static final Features TELEPORT = Features.of("teleport");

  private static Story story(String links, String upgraded, String firstRelease) {
    Story story = new Story(links);
    upgraded
        .chars()
        .forEach(
            router -> story.cluster.install(id((char) router), Features.SUPPORTED.and(TELEPORT)));
    firstRelease.chars().forEach(router -> story.cluster.install(id((char) router), Features.NONE));
    story.cluster.onEachEffect(new History(story.cluster)::observe);
    story.pass(1);
    return story;
  }

  private static Reply create(Story story, char router, String members) {
    return story.create(router, "g", story.spec(members, "10M").needing(TELEPORT));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "b"})
  void theSearchGoesRoundARouterThatLacksIt(String firstRelease) {
    Story story = story(Story.RING, "acde", firstRelease);

    create(story, 'a', "ac");

    assertThat(story.reserved("g")).isEqualTo("ae cd de");
    assertThat(story.at('b').disk.groups).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"ac,'',b,teleport", "ac,b,b,extensible", "ab,'',c,teleport", "bc,'',a,teleport"})
  void withNoWayRoundTheRefusalNamesTheRouter(
      String upgraded, String firstRelease, String culprit, String feature) {
    Story story = story("ab bc", upgraded, firstRelease);

    assertThat(refusal(create(story, 'a', "ac")))
        .isEqualTo(
            culprit
                + ": its agent lacks what the group needs ("
                + feature
                + "); upgrade Copse there");
    assertThat(story.settled()).isEmpty();
  }

  @Test
  void aRelayNeedsOnlyToLeaveMessagesWhole() {
    Story story = story("ab bc cd", "acd", "");

    assertThat(create(story, 'a', "cd")).isInstanceOf(Reply.Done.class);
  }

  @Test
  void aRouterThatLacksItCannotJoinAndLearnsNothingOfTheGroup() {
    Story story = story("ab bc", "ab", "c");
    GroupSpec plain = story.spec("ab", "10M");
    story.create('a', "g", plain.needing(TELEPORT));

    assertThat(refusal(story.change('a', "g", new Edit.Join(story.sites("c")))))
        .startsWith("c: its agent lacks");
    assertThat(story.create('c', "g", plain)).isInstanceOf(Reply.Refused.class);
    assertThat(story.at('c').disk.groups).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"a, a", "b, a", "b, ''"})
  void aChangeMustNotLeaveAnOldCreatorBehind(char askedAt, String firstRelease) {
    Story story = story("ab bc", "", firstRelease);
    story.create('a', "g", story.spec("bc", "10M"));
    RateUpdate send = new RateUpdate(Optional.of(Bandwidth.parse("2M")), new TreeMap<>());

    Reply reply = story.change(askedAt, "g", new Edit.Rerate(send, RateUpdate.NONE));

    if (firstRelease.isEmpty()) {
      assertThat(reply).isInstanceOf(Reply.Done.class);
    } else {
      assertThat(refusal(reply)).startsWith("a: its agent lacks");
    }
    story.pass(60);
    assertThat(story.settled()).hasSize(1);
  }

  @Test
  void anOldAgentHearsOfItsLeavingThoughTheGroupHasOutgrownIt() {
    Story story = new Story("ab bc");
    story.cluster.install(Story.id('a'), Features.NONE);
    story.pass(1);
    story.create('b', "g", story.spec("abc", "10M"));
    story.cluster.cut(Story.link("ab"));
    story.pass(10);
    story.change('b', "g", new Edit.Leave(List.of(Story.id('a'))));
    GroupSpec urgent = story.view('b', "g").version().spec().with(new Priority(1));
    story.change('b', "g", new Edit.Update(urgent, Set.of(GroupSetting.PRIORITY)));

    story.cluster.mend(Story.link("ab"));
    story.pass(90);

    assertThat(story.at('a').groups()).isEmpty();
    assertThat(story.view('c', "g").version().spec()).isEqualTo(urgent);
    assertThat(story.traffic(120)).isEmpty();
  }
}
