package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static copse.simulator.fault.Story.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Stretch;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** From a to c over b, and twice as far over d. */
class DefaultAlphaTest {
  private static final String OVER_B = "ab bc";
  private static final String ROUND_B = "ad cd";

  private final Story story = new Story("ab1 bc1 ad2 cd2");

  private Reply create(Optional<Stretch> alpha, Optional<Stretch> pairStretch) {
    return story.create(
        'a',
        "g",
        new GroupSpec(
            story.sites("ac"),
            Bandwidth.parse("10M"),
            new Goal(Algorithm.LEAN, alpha, pairStretch, false),
            false,
            Optional.empty()));
  }

  private Reply drain(boolean drained) {
    return story.ask('b', new Request.Drain(id('b'), drained));
  }

  @Test
  void aDrainTakesAGroupPastItAndTheGroupComesBackByItself() {
    create(Optional.empty(), Optional.empty());
    story.demandGuarantee(story.view('a', "g").version());

    assertThat(drain(true)).isEqualTo(new Reply.Drained(List.of()));
    story.pass(1);
    GroupView round = story.view('a', "g");
    story.pass(20);

    assertThat(story.reserved("g")).isEqualTo(ROUND_B);
    assertThat(round.plan().orElseThrow().isPastDefaultAlpha()).isTrue();
    assertThat(story.view('a', "g")).isEqualTo(round);

    drain(false);
    story.pass(15);

    assertThat(story.reserved("g")).isEqualTo(OVER_B);
  }

  @Test
  void soDoesARepairAndTheGroupCanBeChangedThere() {
    create(Optional.empty(), Optional.empty());
    story.cluster.resize(link("bc"), Bandwidth.parse("1M"));
    story.pass(1);

    assertThat(story.change('a', "g", new Edit.Resize(Bandwidth.parse("20M"))))
        .isInstanceOf(Reply.Done.class);
    assertThat(story.reserved("g")).isEqualTo(ROUND_B);
  }

  @Test
  void theSameAlphaHoldsIfTheOperatorGaveIt() {
    create(Optional.of(Stretch.DEFAULT), Optional.empty());

    assertThat(drain(true)).isEqualTo(new Reply.Drained(List.of("g")));
  }

  @ParameterizedTest
  @CsvSource({"1.9, ab bc", "2, ad cd"})
  void andSoDoesAPairStretch(double pairStretch, String way) {
    create(Optional.empty(), Optional.of(new Stretch(pairStretch)));
    drain(true);
    story.pass(10);

    assertThat(story.reserved("g")).isEqualTo(way);
  }

  @Test
  void aNewGroupIsRefusedPastIt() {
    drain(true);

    assertThat(refusal(create(Optional.empty(), Optional.empty()))).contains("past the limit");
  }
}
