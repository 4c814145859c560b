package copse.simulator.fault;

import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.group.Plan;
import copse.core.structure.Standby;
import copse.core.value.Bandwidth;
import copse.core.value.GroupSpec;
import copse.core.value.Protection;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import copse.core.value.Selector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A duct is cut under a protected group. Some of its links meet at a hub, which then seems dead.
 */
class DuctTest {
  /** Returns whether the group was protected against it, and so had to survive it. */
  private static boolean cut(
      String links, String members, String duct, Protection protection, long seed) {
    Story story = new Story(links, seed).marked(duct, Set.of(), Set.of("duct"));
    story.create(
        'a',
        "g",
        new GroupSpec(
            story.sites(members),
            new Rates.PerMember(
                RateTable.of(Bandwidth.parse("5M")), RateTable.of(RateTable.UNLIMITED)),
            Selector.UNICAST,
            Story.NO_ALPHA.with(protection),
            false,
            Optional.empty()));
    Plan plan = story.view('a', "g").plan().orElseThrow();
    Standby standby = plan.structure().standby();
    if (!standby.bareRisks().isEmpty() || !standby.bareLinks().isEmpty()) {
      return false;
    }

    story.cluster.holdRoutingBack(Duration.ofSeconds(1));
    List.of(duct.split(" ")).forEach(each -> story.cluster.cut(link(each)));
    story.pass(0.45);

    new Checker(story.cluster).checkCarried(story.view('a', "g"), plan);
    return true;
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      value = {
        "the hub lives on | ac3 bc3 cd3 ce3 ab5 de5 bd5 ae5 | abde | ac bc | ROUTERS | 0",
        "the way round needs the hub | ab4 af4 ag3 bc6 bg3 cd6 cg3 de4 dg3 ef5 eg3 | acdf | cg dg ab de | ROUTERS | 426",
        "nothing is sized for a dead hub | ab6 ag4 bc5 bh3 cd5 de4 ef5 eg4 eh3 fg6 fh3 gh3 | abdefg | eh bh | LINKS | 1101"
      })
  void theGroupFailsOver(
      String title, String links, String members, String duct, Protection protection, long seed) {
    assertThat(cut(links, members, duct, protection, seed)).isTrue();
  }

  @Test
  void aRouterThatIsLeftBehindOnALiveLinkDoesNotBreakTheRest() {
    for (long seed = 0; seed < 200; seed++) {
      Story story = new Story("ac bc ad2 bd2", seed);
      story.create('a', "g", story.spec("ab", goal -> goal.with(Protection.ROUTERS)));
      Plan plan = story.view('a', "g").plan().orElseThrow();
      story.cluster.holdRoutingBack(Duration.ofSeconds(1));

      story.cluster.cut(link("ac"));
      // The news of the cut is then on its way from b to c.
      story.pass(0.095 + seed % 20 / 1000.0);
      story.cluster.resize(link("bc"), Story.id('c'), Bandwidth.parse("1M"));
      story.cluster.afterEachStep(
          any -> assertThat(story.view('b', "g").plan()).as("a structure").isPresent());
      story.pass(0.45);

      new Checker(story.cluster).checkCarried(story.view('a', "g"), plan);
    }
  }

  @Test
  void soItDoesOnAnyWheel() {
    assertThat(LongStream.range(0, 300).filter(DuctTest::cutOnAWheel).count()).isGreaterThan(200);
  }

  private static boolean cutOnAWheel(long seed) {
    Random random = new Random(seed);
    List<String> links = new ArrayList<>();
    StringBuilder members = new StringBuilder();
    for (String rim : List.of("ab", "bc", "cd", "de", "ef", "fa")) {
      links.add(rim + (4 + random.nextInt(3)));
      links.add(rim.charAt(0) + "g3");
      if (rim.startsWith("a") || rim.startsWith("d") || random.nextBoolean()) {
        members.append(rim.charAt(0));
      }
    }
    Collections.shuffle(links, random);
    return cut(
        String.join(" ", links),
        members.toString(),
        String.join(" ", links.subList(0, 2 + random.nextInt(3))),
        random.nextBoolean() ? Protection.ROUTERS : Protection.LINKS,
        seed);
  }
}
