package copse.topology.picture;

import java.net.URL;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Draws a scene as a picture, with a panel for each structure. */
public final class Svg {
  private static final int HEADER = 56;
  private static final int CAPTION = 34;
  private static final int FOOTER = 44;

  private Svg() {}

  /** Where a picture of these links would have each of these routers, as its x and y by its id. */
  public static Map<String, List<Double>> positions(List<String> routers, List<Scene.Link> links) {
    List<Scene.Node> nodes =
        routers.stream().map(id -> new Scene.Node(id, "", Optional.empty(), false)).toList();
    Map<String, List<Double>> positions = new HashMap<>();
    if (!nodes.isEmpty()) {
      List<Point> points = Placement.of(nodes, new SceneGraph(nodes, links)).points();
      points.forEach(at -> positions.put(routers.get(positions.size()), List.of(at.x(), at.y())));
    }
    return positions;
  }

  public static URL styles() {
    return Objects.requireNonNull(Svg.class.getResource("map.css"));
  }

  public static String draw(Scene scene) {
    Drawing drawing = new Drawing(scene);
    List<Scene.Layer> layers = scene.layers();
    int columns = Math.min(2, layers.size());
    int panel = CAPTION + drawing.height();
    int width = columns * Placement.WIDTH;
    int height = HEADER + panel * ((layers.size() + 1) / 2) + FOOTER;
    Markup out = new Markup();
    out.add(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"map\" width=\"%s\" height=\"%s\""
                + " viewBox=\"0 0 %s %s\" role=\"img\" aria-label=\"%s\">",
            width, height, width, height, scene.title())
        .include("style", "map.css")
        .add("<rect class=\"paper\" width=\"%s\" height=\"%s\" rx=\"10\"/>", width, height)
        .add("<text class=\"title\" x=\"32\" y=\"44\">%s</text>", scene.title());
    for (int i = 0; i < layers.size(); i++) {
      Scene.Layer layer = layers.get(i);
      out.add("<g transform=\"translate(%s %s)\">", i % 2 * Placement.WIDTH, HEADER + i / 2 * panel)
          .add(
              "<text class=\"caption\" x=\"32\" y=\"18\"><tspan class=\"name\">%s</tspan>",
              layer.name());
      for (Scene.Fact fact : layer.facts()) {
        out.add(
            "<tspan dx=\"12\">%s <tspan class=\"value\">%s</tspan></tspan>",
            fact.name(), fact.value());
      }
      out.add("</text><g transform=\"translate(0 %s)\">", CAPTION);
      drawing.network(out);
      drawing.layer(out, layer);
      drawing.labels(out, 1);
      out.add("</g></g>");
    }
    out.add("<g class=\"legend\" transform=\"translate(32 %s)\">", height - 28);
    drawing.legend(out);
    return out.add("</g></svg>").toString();
  }
}
