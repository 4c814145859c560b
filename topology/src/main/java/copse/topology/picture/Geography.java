package copse.topology.picture;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Places the nodes that have coordinates, and those connected to them. */
final class Geography {
  private static final int RELAXATIONS = 100;

  private Geography() {}

  /** Empty if fewer than two places are known, since they would give the picture no shape. */
  static Map<Integer, Point> place(List<Scene.Node> nodes, SceneGraph mesh) {
    Map<Integer, Point> points = new LinkedHashMap<>();
    for (int i = 0; i < nodes.size(); i++) {
      int node = i;
      nodes.get(i).position().ifPresent(at -> points.put(node, new Point(at.x(), -at.y())));
    }
    if (points.values().stream().distinct().count() < 2) {
      return Map.of();
    }
    if (points.values().stream().allMatch(p -> Math.abs(p.x()) <= 180 && Math.abs(p.y()) <= 90)) {
      project(points);
    }
    List<Integer> free =
        mesh.hops(points.keySet()).keySet().stream().filter(n -> !points.containsKey(n)).toList();
    for (int round = 0; round < RELAXATIONS; round++) {
      free.forEach(node -> points.put(node, amid(mesh.neighbours(node), points)));
    }
    return points;
  }

  /** Equirectangular, true at the middle latitude. A Pacific network stays in one piece. */
  private static void project(Map<Integer, Point> points) {
    Box box = Box.around(points.values());
    double squeeze = Math.max(0.3, Math.cos(Math.toRadians(box.top() + box.height() / 2)));
    List<Point> eastwards = points.values().stream().map(Geography::eastwards).toList();
    boolean pacific = Box.around(eastwards).width() < 0.6 * box.width();
    points.replaceAll((node, p) -> new Point((pacific ? eastwards(p) : p).x() * squeeze, p.y()));
  }

  private static Point eastwards(Point point) {
    return point.x() < 0 ? point.plus(360, 0) : point;
  }

  private static Point amid(Set<Integer> neighbours, Map<Integer, Point> points) {
    List<Point> known = neighbours.stream().map(points::get).filter(Objects::nonNull).toList();
    return new Point(
        known.stream().mapToDouble(Point::x).average().orElseThrow(),
        known.stream().mapToDouble(Point::y).average().orElseThrow());
  }
}
