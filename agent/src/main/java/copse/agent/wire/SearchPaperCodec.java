package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeDistance;
import static copse.agent.wire.ValueCodec.decodeNode;
import static copse.agent.wire.ValueCodec.require;

import copse.core.search.Caveats;
import copse.core.search.Step;
import copse.core.search.paper.CycleCutting;
import copse.core.search.paper.MedianControl;
import copse.core.search.paper.MedianToken;
import copse.core.search.paper.Membership;
import copse.core.search.paper.NearestConnection;
import copse.core.search.paper.Pruning;
import copse.core.search.paper.Shortcuts;
import copse.core.structure.Standing;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.proto.peer.v1.PaperStep;
import copse.proto.peer.v1.SearchStep;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The steps that only the paper's algorithm takes. */
final class SearchPaperCodec {
  private SearchPaperCodec() {}

  /** Empty for a step of another kind. */
  static Optional<PaperStep> encode(Step step) {
    PaperStep.Builder wire = PaperStep.newBuilder();
    if (step instanceof Membership.Wake wake) {
      wire.setWake(SearchCodec.encode(wake.request()));
    } else if (step instanceof NearestConnection.Connected connected) {
      wire.setConnected(encode(connected.caveats()));
    } else if (step instanceof CycleCutting.Explore) {
      wire.setExplore(PaperStep.Descend.getDefaultInstance());
    } else if (step instanceof CycleCutting.Explored explored) {
      wire.setExplored(explored.cut());
    } else if (step instanceof Pruning.Prune) {
      wire.setPrune(PaperStep.Descend.getDefaultInstance());
    } else if (step instanceof Pruning.Pruned pruned) {
      wire.setPruned(pruned.needed());
    } else if (step instanceof MedianToken token) {
      wire.getMedianTokenBuilder()
          .setSum(token.sum().cost())
          .setBest(ValueCodec.encode(token.best()));
    } else if (step instanceof MedianToken.MedianElected elected) {
      wire.setMedianElected(ValueCodec.encode(elected.median()));
    } else if (step instanceof Shortcuts.TreeReady ready) {
      wire.setTreeReady(encode(ready.caveats()));
    } else if (step instanceof MedianControl.Dfs dfs) {
      wire.setDfs(encode(dfs));
    } else {
      return Optional.empty();
    }
    return Optional.of(wire.build());
  }

  private static SearchStep.Caveats encode(Caveats caveats) {
    return SearchStep.Caveats.newBuilder()
        .setAsymmetric(caveats.asymmetric())
        .setDetoured(caveats.detoured())
        .build();
  }

  private static PaperStep.Dfs encode(MedianControl.Dfs dfs) {
    PaperStep.Dfs.Builder wire =
        PaperStep.Dfs.newBuilder()
            .setDistTp(dfs.distTp().cost())
            .setDistG(dfs.distG().cost())
            .setCardS(dfs.cardS())
            .setSubtree(StructureCodec.encode(dfs.subtree()));
    dfs.standings()
        .forEach(
            (member, standing) ->
                wire.addMembersBuilder()
                    .setNode(ValueCodec.encode(member))
                    .setStanding(StructureCodec.encode(standing)));
    return wire.build();
  }

  static Step decode(PaperStep wire) {
    return switch (wire.getStepCase()) {
      case WAKE -> new Membership.Wake(SearchCodec.decode(wire.getWake()));
      case CONNECTED -> new NearestConnection.Connected(decode(wire.getConnected()));
      case EXPLORE -> new CycleCutting.Explore();
      case EXPLORED -> new CycleCutting.Explored(wire.getExplored());
      case PRUNE -> new Pruning.Prune();
      case PRUNED -> new Pruning.Pruned(wire.getPruned());
      case MEDIAN_TOKEN ->
          new MedianToken(
              decodeDistance(wire.getMedianToken().getSum()),
              decodeNode(wire.getMedianToken().getBest()));
      case MEDIAN_ELECTED -> new MedianToken.MedianElected(decodeNode(wire.getMedianElected()));
      case TREE_READY -> new Shortcuts.TreeReady(decode(wire.getTreeReady()));
      case DFS -> decode(wire.getDfs());
      case STEP_NOT_SET -> throw SearchCodec.unknown("step of the paper's algorithm");
    };
  }

  private static Caveats decode(SearchStep.Caveats wire) {
    return new Caveats(wire.getAsymmetric(), wire.getDetoured());
  }

  private static Step decode(PaperStep.Dfs wire) {
    require(
        wire.getCardS() >= 0 && Math.max(wire.getCardS(), wire.getMembersCount()) <= Limits.MEMBERS,
        "a traversal counts too many members");
    SortedMap<NodeId, Standing> standings = new TreeMap<>();
    for (var member : wire.getMembersList()) {
      standings.put(decodeNode(member.getNode()), StructureCodec.decode(member.getStanding()));
    }
    return new MedianControl.Dfs(
        decodeDistance(wire.getDistTp()),
        decodeDistance(wire.getDistG()),
        wire.getCardS(),
        StructureCodec.decode(wire.getSubtree()),
        standings);
  }
}
