package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reservation;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import copse.core.value.RateUpdate;
import copse.core.value.Rates;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Each kernel is told whose traffic goes to which neighbour, and at what rate. */
class SendersTest {
  private static final Goal LEAN = Goal.of(Algorithm.LEAN, Stretch.DEFAULT);

  /** Each member sends 2 Mbit/s, but for those that are {@code silent}. */
  private static GroupSpec spec(Story story, String members, String silent, Goal goal) {
    SortedMap<NodeId, Bandwidth> named = new TreeMap<>();
    silent.chars().forEach(router -> named.put(id((char) router), Bandwidth.ZERO));
    RateUpdate send = new RateUpdate(Optional.of(Bandwidth.parse("2M")), named);
    return new GroupSpec(
        story.sites(members),
        Rates.PerMember.BLANK.updated(send, RateUpdate.NONE),
        Selector.UNICAST,
        goal,
        false,
        Optional.empty());
  }

  private static Optional<Reservation.Senders> senders(Machine machine) {
    return machine.kernel().values().stream().findFirst().flatMap(Reservation::senders);
  }

  /** As {@code bd:ac} where b sends the traffic of a and c to d. */
  private static String toward(Story story) {
    StringJoiner all = new StringJoiner(" ");
    for (Machine machine : story.cluster.machines()) {
      new TreeMap<>(senders(machine).map(Reservation.Senders::toward).orElse(Map.of()))
          .forEach(
              (next, members) ->
                  all.add(
                      Story.name(machine.id())
                          + Story.name(next)
                          + ":"
                          + members.stream().map(Story::name).collect(Collectors.joining())));
    }
    return all.toString();
  }

  @Test
  void inATreeALinkCarriesTheMembersBehindIt() {
    Story story = new Story("ab bc bd de");
    story.create('a', "g", spec(story, "ace", "", LEAN));
    story.pass(1);

    assertThat(toward(story)).isEqualTo("ab:a ba:ce bc:ae bd:ac cb:c db:e de:ac ed:e");
  }

  @Test
  void aMemberThatSendsNothingIsLeftOut() {
    Story story = new Story("ab bc");
    story.create('a', "g", spec(story, "abc", "b", LEAN));
    story.pass(1);

    assertThat(toward(story)).isEqualTo("ab:a ba:c bc:a cb:c");
    assertThat(senders(story.at('b')).orElseThrow().rates())
        .isEqualTo(Map.of(id('a'), Bandwidth.parse("2M"), id('c'), Bandwidth.parse("2M")));
  }

  @Test
  void withPairStretchEachTakesItsOwnWay() {
    Story story = new Story("ab bc ac");
    Goal direct = new Goal(Algorithm.LEAN, new Stretch(1), Optional.of(new Stretch(1)), false);
    story.create('a', "g", spec(story, "abc", "", direct));
    story.pass(1);

    assertThat(toward(story)).isEqualTo("ab:a ac:a ba:b bc:b ca:c cb:c");
  }

  @Test
  void afterAFailoverTheyFollowTheStandbyLinks() {
    Story story = new Story(Story.RING);
    story.create('a', "g", spec(story, "abc", "", LEAN.with(Protection.LINKS)));
    story.pass(1);
    assertThat(toward(story)).isEqualTo("ab:a ba:bc bc:ab cb:c");

    story.cluster.cut(link("bc"));
    story.pass(0.4);

    assertThat(toward(story)).isEqualTo("ab:ac ae:ab ba:b cd:c dc:ab de:c ea:c ed:ab");
  }

  @Test
  void policingReachesTheKernelAndLeavesItAgain() {
    Story story = new Story("ab bc");
    GroupSpec spec = spec(story, "ac", "", LEAN);
    story.create('a', "g", spec.withPolice(true));
    story.pass(1);
    assertThat(senders(story.at('c')).orElseThrow().police()).isTrue();

    story.change('a', "g", new Edit.Update(spec, Set.of(GroupSetting.POLICE)));
    story.pass(1);
    assertThat(senders(story.at('c')).orElseThrow().police()).isFalse();
  }

  @Test
  void aGroupWithOneBandwidthHasNone() {
    Story story = new Story("ab bc");
    story.create("g", "ac", "10M");

    assertThat(story.at('a').kernel()).hasSize(1);
    assertThat(senders(story.at('a'))).isEmpty();
  }
}
