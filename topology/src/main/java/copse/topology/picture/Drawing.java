package copse.topology.picture;

import copse.core.structure.Paths;
import copse.core.structure.Subgraph;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.topology.picture.Labels.Label;
import copse.topology.picture.Scene.Layer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The SVG elements of a map, which the picture and the page share. */
final class Drawing {
  static final int LEGEND_WIDTH = 1040;

  private static final String ARROWS = "→↘↓↙←↖↑↗";
  private static final double ROOM_FOR_RATES = 70;

  private final Scene scene;
  private final SceneGraph graph;
  private final Placement layout;
  private final List<Label> labels;
  private final double size;

  Drawing(Scene scene) {
    this.scene = scene;
    graph = new SceneGraph(scene);
    layout = Placement.of(scene.nodes(), graph);
    labels = Labels.place(scene, graph, layout);
    size = Math.max(0.3, Math.min(1, 9 / Math.sqrt(graph.size())));
  }

  int height() {
    return layout.height();
  }

  /** The whole network, in grey. */
  void network(Markup out) {
    out.add("<g class=\"network%s\">", size < 0.6 ? " dense" : "");
    scene.links().forEach(link -> link(out, link));
    for (int node = 0; node < graph.size(); node++) {
      mark(out, node, "router", 4.5 * size, describe(node));
    }
    out.add("</g>");
  }

  /** One structure: its links, the routers it passes, its members and its median. */
  void layer(Markup out, Layer layer) {
    out.add("<g class=\"layer%s\">", size < 0.6 ? " dense" : "");
    links(out, "standby", layer.standby());
    layer.links().forEach(link -> link(out, link));
    links(out, "both", layer.twin(true));
    links(out, "twin", layer.twin());
    links(out, "failed", layer.failed());
    layer.active().forEach(link -> link.rates().ifPresent(rates -> rates(out, link, rates)));
    Map<Link, Distance> costs = new HashMap<>();
    for (Scene.Link link : layer.active()) {
      costs.put(Link.between(id(link.a()), id(link.b())), new Distance(link.cost()));
    }
    Map<NodeId, Paths.Reach> reached = new Subgraph(costs).paths().from(id(layer.median()));
    int median = graph.place(layer.median());
    for (boolean members : List.of(false, true)) {
      for (int node = 0; node < graph.size(); node++) {
        Paths.Reach reach = reached.get(NodeId.numbered(node));
        if (node == median || scene.nodes().get(node).member() != members) {
          continue;
        }
        // A way over both trees' links is one that no packet takes.
        String far =
            reach == null || !layer.twin().isEmpty()
                ? ""
                : ", " + reach.distance() + " from the median";
        String way = reach == null ? ", not connected" : far;
        if (members) {
          mark(out, node, "member", 4 + 4.5 * size, describe(node) + "\nmember" + way);
        } else if (reach != null) {
          mark(out, node, "transit", 0.8 + 4 * size, describe(node) + "\non the way" + way);
        }
      }
    }
    mark(out, median, "median", 6 + 4.5 * size, describe(median) + "\nmember, the median");
    out.add("</g>");
  }

  /** The labels that show at the given zoom or before. */
  void labels(Markup out, int zoom) {
    out.add("<g class=\"labels\">");
    for (Label label : labels) {
      if (label.zoom() <= zoom) {
        Box box = label.box();
        if (label.tied()) {
          Point end = box.nearestTo(new Point(0, 0));
          out.add(
              "<g transform=\"translate(%s %s)\"><line x2=\"%s\" y2=\"%s\"/></g>",
              layout.at(label.node()).x(), layout.at(label.node()).y(), end.x(), end.y());
        }
        out.add(
            "<g transform=\"translate(%s %s)\"><text class=\"z%s%s\" x=\"%s\" y=\"%s\""
                + " text-anchor=\"%s\">%s</text></g>",
            layout.at(label.node()).x(),
            layout.at(label.node()).y(),
            label.zoom(),
            scene.nodes().get(label.node()).member() ? " strong" : "",
            box.left() + box.width() * (1 - label.side()) / 2,
            box.top() + 0.85 * box.height(),
            List.of("end", "middle", "start").get(label.side() + 1),
            label.text());
      }
    }
    out.add("</g>");
  }

  /** A row that explains the marks, {@link #LEGEND_WIDTH} wide, centred on the x axis. */
  void legend(Markup out) {
    out.add("<circle class=\"median\" cx=\"10\" r=\"8\"/><text x=\"25\" y=\"4\">median</text>")
        .add("<circle class=\"member\" cx=\"100\" r=\"7\"/><text x=\"114\" y=\"4\">member</text>")
        .add(
            "<circle class=\"transit\" cx=\"192\" r=\"4.8\"/><text x=\"204\" y=\"4\">on the way</text>")
        .add(
            "<g class=\"layer\"><path d=\"M298 0h26\"/></g><text x=\"333\" y=\"4\">structure</text>")
        .add(
            "<g class=\"network\"><path d=\"M412 0h26\"/><circle class=\"router\" cx=\"412\" r=\"4.5\"/></g>")
        .add("<text x=\"446\" y=\"4\">rest of the network</text>");
    int x = 592;
    x = key(out, x, "twin", Layer::twin, "twin");
    x = key(out, x, "both", layer -> layer.twin(true), "both", "twin");
    x = key(out, x, "standby", Layer::standby, "standby");
    x = key(out, x, "failed", Layer::failed, "failed");
    if (scene.layers().stream()
        .flatMap(layer -> layer.active().stream())
        .anyMatch(link -> link.rates().isPresent())) {
      out.add("<text x=\"%s\" y=\"4\">→ reserved, in bit/s</text>", x);
    }
  }

  /** Explains a kind of link if some layer has it, and returns where the next entry goes. */
  private int key(
      Markup out, int x, String name, Function<Layer, List<Scene.Link>> links, String... strokes) {
    if (scene.layers().stream().map(links).allMatch(List::isEmpty)) {
      return x;
    }
    out.add("<g class=\"layer\">");
    for (String stroke : strokes) {
      out.add("<g class=\"%s\"><path d=\"M%s 0h26\"/></g>", stroke, x);
    }
    out.add("</g><text x=\"%s\" y=\"4\">%s</text>", x + 35, name);
    return x + 52 + 7 * name.length();
  }

  private void links(Markup out, String kind, List<Scene.Link> links) {
    if (!links.isEmpty()) {
      out.add("<g class=\"%s\">", kind);
      links.forEach(link -> link(out, link));
      out.add("</g>");
    }
  }

  private void link(Markup out, Scene.Link link) {
    int a = graph.place(link.a());
    int b = graph.place(link.b());
    out.add(
        "<path d=\"M%s %sL%s %s\"><title>%s</title></path>",
        layout.at(a).x(),
        layout.at(a).y(),
        layout.at(b).x(),
        layout.at(b).y(),
        scene.nodes().get(a).name()
            + " – "
            + scene.nodes().get(b).name()
            + "\ncost "
            + link.cost()
            + link.rates()
                .map(
                    rates ->
                        "\n" + direction(a, b, rates.out()) + "\n" + direction(b, a, rates.in()))
                .orElse(""));
  }

  private String direction(int from, int to, Bandwidth rate) {
    return scene.nodes().get(from).name() + " to " + scene.nodes().get(to).name() + ": " + rate;
  }

  /** Writes a link's rates at its middle, each with an arrow, if there is room. */
  private void rates(Markup out, Scene.Link link, Duplex rates) {
    var a = layout.at(graph.place(link.a()));
    var b = layout.at(graph.place(link.b()));
    if (Math.hypot(b.x() - a.x(), b.y() - a.y()) >= ROOM_FOR_RATES) {
      int eighths = (int) Math.round(4 * Math.atan2(b.y() - a.y(), b.x() - a.x()) / Math.PI);
      out.add(
          "<g transform=\"translate(%s %s)\"><text class=\"rates\" y=\"4\">%s</text></g>",
          (a.x() + b.x()) / 2,
          (a.y() + b.y()) / 2,
          arrow(eighths, rates.out()) + " " + arrow(eighths + 4, rates.in()));
    }
  }

  private static String arrow(int eighths, Bandwidth rate) {
    return ARROWS.charAt(Math.floorMod(eighths, ARROWS.length()))
        + rate.toString().replace(" ", "").replace("bit/s", "");
  }

  private void mark(Markup out, int node, String kind, double radius, String details) {
    out.add(
        "<g transform=\"translate(%s %s)\"><circle class=\"%s\" r=\"%s\"><title>%s</title></circle></g>",
        layout.at(node).x(), layout.at(node).y(), kind, radius, details);
  }

  private String describe(int node) {
    Scene.Node router = scene.nodes().get(node);
    int links = graph.neighbours(node).size();
    return router.name()
        + (router.name().equals(router.id()) ? "\n" : "\nid " + router.id() + ", ")
        + (links == 1 ? "1 link" : links + " links");
  }

  private NodeId id(String node) {
    return NodeId.numbered(graph.place(node));
  }
}
