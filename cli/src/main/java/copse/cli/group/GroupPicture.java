package copse.cli.group;

import copse.cli.client.ApiValues;
import copse.cli.output.Failure;
import copse.cli.output.Text;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.StructureLink;
import copse.topology.picture.Scene;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A live group for the planner's renderer. */
final class GroupPicture {
  private GroupPicture() {}

  /** No agent knows the network, so only the group's own links show. */
  static Scene of(Group group) {
    if (!group.hasStructure()) {
      throw new Failure("group '" + group.getName() + "' has no structure to draw at present");
    }
    GroupStructure structure = group.getStructure();
    Map<String, Scene.Node> nodes = new TreeMap<>();
    for (GroupMember member : group.getMembersList()) {
      add(nodes, member.getRouter(), member.hasAbsence() ? " (absent)" : "", true);
    }
    List<Scene.Link> links = links(group, structure.getLinksList(), nodes);
    List<Scene.Link> twin = links(group, structure.getTwinList(), nodes);
    List<Scene.Link> standby = links(group, structure.getStandbyList(), nodes);
    List<Scene.Link> failed = links(group, structure.getFailedLinksList(), nodes);
    Map<String, Scene.Link> all = new TreeMap<>();
    Stream.of(links, twin, standby)
        .flatMap(List::stream)
        .forEach(
            link ->
                all.putIfAbsent(Stream.of(link.a(), link.b()).sorted().toList().toString(), link));
    List<Scene.Fact> facts =
        new ArrayList<>(
            List.of(
                new Scene.Fact("state", ApiValues.word(group.getState())),
                new Scene.Fact("bandwidth", GroupRates.brief(group)),
                new Scene.Fact("cost", Long.toString(structure.getCost())),
                new Scene.Fact("diameter", Long.toString(structure.getDiameter())),
                new Scene.Fact("mean distance", Text.number(structure.getMeanDistance())),
                new Scene.Fact("messages", Long.toString(structure.getMessages()))));
    if (group.hasMaxDelayMs()) {
      facts.add(new Scene.Fact("max delay", ApiValues.delay(group.getMaxDelayMs()).toString()));
    }
    Scene.Layer layer =
        new Scene.Layer(
            ApiValues.lowerWord(group.getAlgorithm()),
            structure.getMedian().getAddress(),
            links,
            twin,
            standby,
            failed,
            facts);
    return new Scene(
        "Group " + group.getName(),
        List.copyOf(nodes.values()),
        List.copyOf(all.values()),
        List.of(layer));
  }

  /** Also adds their ends to the nodes. */
  private static List<Scene.Link> links(
      Group group, List<StructureLink> some, Map<String, Scene.Node> nodes) {
    List<Scene.Link> links = new ArrayList<>();
    for (StructureLink link : some) {
      add(nodes, link.getA(), "", false);
      add(nodes, link.getB(), "", false);
      links.add(
          new Scene.Link(
              link.getA().getAddress(),
              link.getB().getAddress(),
              Math.max(1, link.getCost()),
              group.hasDefaultRates()
                  ? Optional.of(GroupRates.of(group, link))
                  : Optional.empty()));
    }
    return links;
  }

  private static void add(
      Map<String, Scene.Node> nodes, Router router, String remark, boolean member) {
    nodes.putIfAbsent(
        router.getAddress(),
        new Scene.Node(router.getAddress(), router.getName() + remark, Optional.empty(), member));
  }
}
