package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;

import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Link-state databases and adjacencies, in networks that each have a segment of three routers. */
class CapturedDatabasesTest extends ReplayedDaemon {
  /** 1, 2 and 3 shared the segment, with 4 behind 3 and 5 behind 2. Router 3 has died. */
  private static final String OSPF = "frr/frr-8.4.4-dead-ospf.txt";

  /** The same, with 2 as a stub router, beside an ospfd that is not configured. */
  private static final String OSPF6 = "frr/frr-10.3-dead-ospf6.txt";

  /**
   * 1, 2 and 5 shared the segment at both levels, until 5 died. Router 3 is behind the overloaded 2
   * at level 1, and 4 behind 1 at level 2, for which that link has a metric of its own.
   */
  private static final String ISIS = "frr/frr-10.3-levels.txt";

  /** The same from router 4, while 5 lived. */
  private static final String LEVEL_2 = "frr/frr-8.4.4-level-2.txt";

  /** A square, of which 1, 2 and 3 also share the segment. In OSPFv3, 1 is a stub router. */
  private static final String BIRD = "bird/bird-3.1.8-ospf.txt";

  /**
   * Such as "1>2 3", with each router as the last digit of its id, and "last" for a last resort.
   */
  private List<String> links() throws IOException {
    return daemon.capture().directions().stream()
        .map(
            link ->
                "%s>%s %s"
                    .formatted(
                        link.from().substring(link.from().length() - 1),
                        link.to().substring(link.to().length() - 1),
                        link.cost() == LinkStateDatabase.LAST_RESORT ? "last" : link.cost()))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({
    OSPF + ", 1>2 2; 2>1 3; 2>5 3; 5>2 6",
    OSPF6 + ", 1>2 2; 2>1 last; 2>5 last; 5>2 6",
    ISIS + ", 1>2 2; 1>4 40; 2>1 last; 2>3 last; 3>2 5; 4>1 4",
    BIRD + ", 1>2 2; 1>3 2; 2>1 2; 2>3 2; 2>4 3; 3>1 2; 3>2 2; 3>4 3; 4>2 3; 4>3 3"
  })
  void aCaptureHasTheLinksThatRoutingCounts(String transcript, String expected) throws IOException {
    replay(transcript);

    assertThat(String.join("; ", links())).isEqualTo(expected);
    assertThat(daemon.capture().isPartial()).isFalse();
  }

  @Test
  void aRouterThatItsSegmentHasDroppedIsGoneThoughItStillClaimsIt() throws IOException {
    replay(OSPF);
    daemon.replace("(?m)^(ospf6|isis) .*\n", ""); // Only ospfd was asked.
    daemon.replace("Attached Router: 10.128.0.2", "Attached Router: 10.128.0.9");

    assertThat(links()).isEmpty();
  }

  @Test
  void aLevel2RouterSaysThatItLacksTheLinksOfLevel1() throws IOException {
    replay(LEVEL_2);
    assertThat(daemon.capture().isPartial()).as("a link whose far end is nowhere").isTrue();

    daemon.replace(".*10.1.1.0/30.*\n", "");
    assertThat(daemon.capture().isPartial()).as("level 2 alone").isFalse();

    daemon.replace("49.0001(\n +Hostname: r2)", "49.0002$1");
    assertThat(daemon.capture().isPartial()).as("another area").isTrue();
  }

  @Test
  void aLinkThatIsisMayNotRouteOverIsLeftOut() throws IOException {
    replay(ISIS);
    daemon.replace("(0004.00 \\(Metric:) 40", "$1 16777215");

    assertThat(links()).isNotEmpty().noneMatch(link -> link.contains("4"));
  }

  @Test
  void anAdjacencyHasTheMetricOfItsLevel() throws IOException {
    replay(ISIS);

    assertThat(adjacencies("10.128.0.1")).contains("10.1.2.2 on to4=40", "10.2.0.2 on lan=2");
  }

  @Test
  void birdsVirtualLinkAndStubSubnetLeaveAnInterfacesCostAlone() throws IOException {
    replay(BIRD);
    daemon.replace(
        " Interface to3 \\(10",
        " Virtual link vlink0 to 10.128.0.9\n \tCost: 70\n"
            + " Interface to2 (10.9.0.0/24)\n \tState: Waiting (stub)\n \tCost: 80\n$0");

    assertThat(adjacencies("10.128.0.1")).contains("10.1.1.2 on to2=3", "10.1.2.2 on to3=3");
  }

  @Test
  void birdAsAStubRouterOfOspfV3IsUnderMaintenance() throws IOException {
    replay(BIRD);

    assertThat(daemon.read("fd00::1").routes().vicinity().maintenance()).isPresent();
    assertThat(daemon.read("10.128.0.1").routes().vicinity().maintenance()).isEmpty();
  }

  private List<String> adjacencies(String self) throws IOException {
    return daemon.read(self).routes().vicinity().adjacencies().entrySet().stream()
        .map(Object::toString)
        .toList();
  }
}
