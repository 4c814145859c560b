package copse.topology.picture;

import static org.assertj.core.api.Assertions.assertThat;

import copse.topology.Position;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Document;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

class PictureTest {
  private static final String MARKUP = "</text><script>\"&%s";

  /** A ring of eight, then three routers without links; routers 0 and 2 are members. */
  private static Scene ring(String label, IntFunction<Position> positions) {
    List<Scene.Node> nodes =
        IntStream.range(0, 11)
            .mapToObj(
                i ->
                    new Scene.Node(
                        "n" + i, label, Optional.ofNullable(positions.apply(i)), i == 0 || i == 2))
            .toList();
    List<Scene.Link> links =
        IntStream.range(0, 8).mapToObj(i -> new Scene.Link("n" + i, "n" + (i + 1) % 8, 3)).toList();
    List<Scene.Fact> facts = List.of(new Scene.Fact(label, label));
    return new Scene(
        label,
        nodes,
        links,
        List.of(
            new Scene.Layer(label, "n0", links.subList(0, 2), List.of(), facts),
            new Scene.Layer("long way", "n0", links.subList(2, 8), List.of(), facts)));
  }

  private static List<Point> layout(IntFunction<Position> positions) {
    Scene scene = ring("r", positions);
    return Placement.of(scene.nodes(), new SceneGraph(scene)).points();
  }

  @Test
  void labelsStayText() throws Exception {
    Scene scene = ring(MARKUP + "\1", i -> null);
    Document svg =
        DocumentBuilderFactory.newDefaultInstance()
            .newDocumentBuilder()
            .parse(new InputSource(new StringReader(Svg.draw(scene))));
    NodeList texts = svg.getElementsByTagName("text");
    assertThat(IntStream.range(0, texts.getLength()).mapToObj(i -> texts.item(i).getTextContent()))
        .contains(MARKUP + "\uFFFD");
    assertThat(svg.getElementsByTagName("script").getLength()).isZero();
    assertThat(Html.page(scene)).containsOnlyOnce("<script>").doesNotContain(MARKUP);
  }

  @Test
  void thePageLoadsNothingAndDescribesEachStructure() {
    assertThat(Html.page(ring("r", i -> null)))
        .doesNotContain("src=", "href=", "url(")
        .contains(
            "value=\"0\" checked",
            "value=\"1\">",
            "member, 6 from the median",
            "member, 18 from the median");
  }

  @Test
  void aTwinIsDrawnApartFromTheFirstTreeEvenOnALinkOfBoth() {
    Scene plain = ring("", i -> null);
    List<Scene.Link> twin = new ArrayList<>(plain.links().subList(2, 8));
    twin.add(new Scene.Link("n2", "n1", 3));
    Scene.Layer layer =
        new Scene.Layer(
            "two", "n0", plain.links().subList(0, 2), twin, List.of(), List.of(), List.of());
    Scene scene = new Scene("ring", plain.nodes(), plain.links(), List.of(layer));

    for (String picture : List.of(Svg.draw(scene), Html.page(scene))) {
      assertThat(group(picture, "twin").split("<path")).hasSize(1 + 7);
      assertThat(group(picture, "both")).containsOnlyOnce("<path").contains("n2 – n1");
      assertThat(picture)
          .contains(">twin</text>", ">both</text>", "on the way</title>")
          .doesNotContain(">standby</text>");
    }
    assertThat(Svg.draw(plain)).doesNotContain(">twin</text>", ">both</text>");
  }

  private static String group(String picture, String kind) {
    int start = picture.indexOf("<g class=\"" + kind + "\">");
    return picture.substring(start, picture.indexOf("</g>", start));
  }

  @Test
  void withoutCoordinatesARingIsRoundAndAlwaysTheSame() {
    List<Point> points = layout(i -> null);
    assertThat(points).isEqualTo(layout(i -> null));
    for (int i = 0; i < 8; i++) {
      double side = points.get(i).distance(points.get((i + 1) % 8));
      assertThat(points.get(i).distance(points.get((i + 4) % 8)) / side).isBetween(2.4, 2.8);
    }
  }

  @Test
  void northIsUpAndUnplacedRoutersLieBetweenTheirNeighbours() {
    List<Point> points =
        layout(
            Map.of(0, new Position(0, 50), 2, new Position(10, 40), 5, new Position(0, 40))::get);
    assertThat(points.get(1).x()).isStrictlyBetween(points.get(0).x(), points.get(2).x());
    assertThat(points.get(1).y()).isStrictlyBetween(points.get(0).y(), points.get(2).y());
  }

  @Test
  void aPacificNetworkStaysInOnePiece() {
    List<Point> points = layout(Map.of(0, new Position(170, 0), 2, new Position(-170, 0))::get);
    assertThat(points.get(0).x()).isLessThan(points.get(2).x());
  }

  @Test
  void routersInOnePlaceAreDrawnApart() {
    List<Point> points = layout(i -> new Position(i % 2, i % 2));
    for (int i = 0; i < points.size(); i++) {
      for (int j = 0; j < i; j++) {
        assertThat(points.get(i).distance(points.get(j))).isGreaterThan(10);
      }
    }
  }

  @Test
  void aLabelIsNearestItsOwnRouterOrTiedToIt() {
    Random random = new Random(1);
    List<Scene.Node> nodes =
        IntStream.range(0, 400)
            .mapToObj(
                i ->
                    new Scene.Node(
                        "n" + i,
                        "router " + i,
                        Optional.of(new Position(random.nextGaussian(), random.nextGaussian())),
                        i < 12))
            .toList();
    Scene scene =
        new Scene(
            "crowd",
            nodes,
            List.of(),
            List.of(new Scene.Layer("none", "n0", List.of(), List.of(), List.of())));
    SceneGraph mesh = new SceneGraph(scene);
    Placement layout = Placement.of(scene.nodes(), mesh);

    List<Labels.Label> labels = Labels.place(scene, mesh, layout);

    assertThat(labels)
        .hasSizeGreaterThan(300)
        .filteredOn(Labels.Label::tied)
        .allMatch(label -> label.node() < 12);
    for (Labels.Label label : labels.stream().filter(each -> !each.tied()).toList()) {
      Point own = layout.at(label.node());
      DoubleStream gaps =
          layout.points().stream()
              .map(
                  at ->
                      new Point(
                          (at.x() - own.x()) * label.zoom(), (at.y() - own.y()) * label.zoom()))
              .mapToDouble(at -> label.box().nearestTo(at).distance(at));
      Point origin = new Point(0, 0);
      assertThat(gaps.min().orElseThrow())
          .isGreaterThan(label.box().nearestTo(origin).distance(origin) - 1e-6);
    }
  }
}
