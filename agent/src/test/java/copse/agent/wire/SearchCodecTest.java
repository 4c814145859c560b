package copse.agent.wire;

import static copse.agent.wire.SampleValues.A;
import static copse.agent.wire.SampleValues.B;
import static copse.agent.wire.SampleValues.C;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.InvalidProtocolBufferException;
import copse.core.search.Caveats;
import copse.core.search.Conclusion;
import copse.core.search.SearchId;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.search.Signal;
import copse.core.search.Step;
import copse.core.search.finish.Poll;
import copse.core.search.lean.Election;
import copse.core.search.paper.CycleCutting;
import copse.core.search.paper.MedianControl;
import copse.core.search.paper.MedianToken;
import copse.core.search.paper.Membership;
import copse.core.search.paper.NearestConnection;
import copse.core.search.paper.Pruning;
import copse.core.search.paper.Shortcuts;
import copse.core.search.path.Detour;
import copse.core.search.path.Errand;
import copse.core.search.path.Finding;
import copse.core.search.path.Lay;
import copse.core.search.path.Lookout;
import copse.core.search.path.Report;
import copse.core.search.path.Sighting;
import copse.core.search.path.Trace;
import copse.core.search.path.Trail;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import copse.proto.peer.v1.SearchPayload;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SearchCodecTest {
  private static final Distance ONE = new Distance(1);
  private static final Distance TWO = new Distance(2);
  private static final Distance SIX = new Distance(6);
  private static final List<NodeId> MEMBERS = Stream.of(A, B, C).sorted().toList();
  private static final SearchRequest REQUEST =
      new SearchRequest(
          MEMBERS,
          new Goal(Algorithm.PAPER, Stretch.DEFAULT, Optional.of(new Stretch(2)), false),
          new Demand(new GroupId("video", A, 7), new Bandwidth(1_000_000), true));
  private static final Refusal DRAINED =
      new Refusal.LinkClosed(Link.between(A, C), Refusal.LinkClosed.Cause.DRAINED);
  private static final Subgraph LINE =
      new Subgraph(Map.of(Link.between(A, B), ONE, Link.between(B, C), TWO));
  private static final SortedMap<NodeId, Standing> STANDINGS =
      new TreeMap<>(
          Map.of(A, new Standing(ONE, SIX, TWO), B, new Standing(Distance.ZERO, TWO, ONE)));

  static Stream<Step> steps() {
    return Stream.of(sharedSteps(), pathSteps(), algorithmSteps()).flatMap(List::stream);
  }

  private static List<Step> sharedSteps() {
    return List.of(
        new Conclusion(new SearchResult.Found(new Structure(LINE, B, STANDINGS, true, false, 9))),
        new Conclusion(new SearchResult.Failed(DRAINED, List.of(C))),
        new Poll(MEMBERS),
        new Poll.Distances(List.of(Distance.ZERO, ONE, SIX)));
  }

  private static List<Step> pathSteps() {
    Errand errand = Errand.within(Stretch.DEFAULT, A, C, B, REQUEST, new Lookout(List.of(B), SIX));
    Trail trail =
        new Trail(A, List.of(new Trail.Hop(B, ONE), new Trail.Hop(C, TWO, new LinkLoad(60))), true);
    List<Sighting> sightings = List.of(new Sighting(A, C, TWO));
    List<Detour.Label> labels =
        Stream.of(Detour.Mark.values())
            .map(mark -> new Detour.Label(B, A, ONE, true, TWO, SIX, mark))
            .toList();
    return List.of(
        errand,
        Errand.laying(A, C, REQUEST),
        new Trace(errand, trail, SIX, TWO, sightings),
        new Detour(errand, TWO, DRAINED, labels, 3),
        new Lay(new Finding.Reached(trail, TWO, Optional.of(DRAINED), List.of())),
        new Report(A, C, new Finding.Reached(trail, SIX, Optional.empty(), sightings)),
        new Report(A, C, new Finding.Blocked(DRAINED, List.of(A, B))));
  }

  private static List<Step> algorithmSteps() {
    return List.of(
        new Membership.Wake(REQUEST),
        new NearestConnection.Connected(new Caveats(true, false)),
        new CycleCutting.Explore(),
        new CycleCutting.Explored(true),
        new CycleCutting.Explored(false),
        new Pruning.Prune(),
        new Pruning.Pruned(true),
        new Pruning.Pruned(false),
        new MedianToken(SIX, B),
        new MedianToken.MedianElected(B),
        new Shortcuts.TreeReady(new Caveats(false, true)),
        new MedianControl.Dfs(SIX, TWO, 1, LINE, STANDINGS),
        new Election.Appointment(
            REQUEST, Collections.nCopies(3, new Election.Totals(SIX, TWO)), LINE));
  }

  private static Signal signal(Step step) {
    return new Signal(new SearchId(A, -5), 12, step);
  }

  @ParameterizedTest
  @MethodSource("steps")
  void everyStepSurvivesTheWire(Step step) throws InvalidProtocolBufferException {
    byte[] bytes = SearchCodec.encode(signal(step)).toByteArray();
    assertThat(SearchCodec.decode(SearchPayload.parseFrom(bytes))).isEqualTo(signal(step));
  }

  @ParameterizedTest
  @MethodSource("steps")
  void aDamagedStepIsRefusedOrElseWellFormed(Step step) {
    byte[] sound = SearchCodec.encode(signal(step)).toByteArray();
    Random random = new Random(1);
    int refused = 0;
    for (int trial = 0; trial < 200; trial++) {
      byte[] damaged = sound.clone();
      damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
      Signal decoded;
      try {
        decoded = SearchCodec.decode(SearchPayload.parseFrom(damaged));
      } catch (InvalidProtocolBufferException | IllegalArgumentException expected) {
        refused++;
        continue;
      }
      assertThat(SearchCodec.decode(SearchCodec.encode(decoded))).isEqualTo(decoded);
    }
    assertThat(refused).isPositive();
  }

  @Test
  void membersMustBeSeveralAndAscend() {
    for (List<NodeId> members :
        List.of(List.of(A), List.of(A, A), List.of(MEMBERS.get(1), MEMBERS.get(0)))) {
      SearchPayload wire = SearchCodec.encode(signal(new Poll(members)));
      assertThatThrownBy(() -> SearchCodec.decode(wire))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContaining("members");
    }
  }
}
