package copse.topology.picture;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Where each node of a scene lies on the canvas. The same scene always gives the same layout. */
record Placement(List<Point> points, int height) {
  static final int WIDTH = 1100;

  private static final int MARGIN_X = 100;
  private static final int MARGIN_Y = 50;
  private static final int MAX_HEIGHT = 800;
  private static final double GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
  private static final int MAX_NUDGES = 200;

  static Placement of(List<Scene.Node> nodes, SceneGraph mesh) {
    Map<Integer, Point> points = new TreeMap<>(Geography.place(nodes, mesh));
    Set<Integer> pinned = new LinkedHashSet<>(points.keySet());
    pinned.removeIf(node -> nodes.get(node).position().isEmpty());
    shelve(partsOffTheMap(points.keySet(), mesh), points);

    Box box = Box.around(points.values());
    double scale =
        Math.min(
            (WIDTH - 2.0 * MARGIN_X) / Math.max(1e-9, box.width()),
            (MAX_HEIGHT - 2.0 * MARGIN_Y) / Math.max(1e-9, box.height()));
    double left = (WIDTH - box.width() * scale) / 2;
    List<Point> fitted = new ArrayList<>();
    for (Point p : points.values()) {
      fitted.add(
          new Point(left + (p.x() - box.left()) * scale, MARGIN_Y + (p.y() - box.top()) * scale));
    }
    separate(fitted, pinned);
    return new Placement(fitted, (int) (box.height() * scale) + 2 * MARGIN_Y);
  }

  Point at(int node) {
    return points.get(node);
  }

  private static List<Map<Integer, Point>> partsOffTheMap(Set<Integer> mapped, SceneGraph mesh) {
    Set<Integer> seen = new HashSet<>(mapped);
    List<Map<Integer, Point>> parts = new ArrayList<>();
    for (int node = 0; node < mesh.size(); node++) {
      if (!seen.contains(node)) {
        List<Integer> part = List.copyOf(mesh.hops(List.of(node)).keySet());
        seen.addAll(part);
        parts.add(StressLayout.place(part, mesh));
      }
    }
    parts.sort(Comparator.comparing(part -> -part.size()));
    return parts;
  }

  /** Sets parts in rows under what is already there. */
  private static void shelve(List<Map<Integer, Point>> parts, Map<Integer, Point> points) {
    List<Box> boxes = parts.stream().map(part -> Box.around(part.values())).toList();
    double area = boxes.stream().mapToDouble(b -> (b.width() + 1) * (b.height() + 1)).sum();
    double room =
        Math.max(1.3 * Math.sqrt(area), boxes.stream().mapToDouble(Box::width).max().orElse(0));
    Box map = Box.around(points.values());
    double unit = 1;
    if (!points.isEmpty()) {
      room = Math.max(room, Math.min(30, 3 * Math.sqrt(points.size())));
      unit = Math.max(map.width(), map.height()) / room;
    }
    double x = 0;
    double y = 1;
    double rowHeight = 0;
    for (int i = 0; i < parts.size(); i++) {
      Box box = boxes.get(i);
      if (x > 0 && x + box.width() > room) {
        y += rowHeight + 1;
        x = 0;
        rowHeight = 0;
      }
      for (Map.Entry<Integer, Point> node : parts.get(i).entrySet()) {
        Point p = node.getValue().plus(x - box.left(), y - box.top());
        points.put(
            node.getKey(),
            new Point(map.left() + p.x() * unit, map.top() + map.height() + p.y() * unit));
      }
      x += box.width() + 1;
      rowHeight = Math.max(rowHeight, box.height());
    }
  }

  /** Moves nodes off one another. One with coordinates moves only if another has the same. */
  private static void separate(List<Point> points, Set<Integer> pinned) {
    double gap = Math.min(26, 220 / Math.sqrt(points.size()));
    Occupancy taken = new Occupancy(gap / 2);
    Set<Point> exact = new HashSet<>();
    List<Integer> movable = new ArrayList<>();
    for (int node = 0; node < points.size(); node++) {
      if (pinned.contains(node) && exact.add(points.get(node))) {
        taken.add(Box.near(points.get(node), gap / 4));
      } else {
        movable.add(node);
      }
    }
    for (int node : movable) {
      Point home = points.get(node);
      for (int i = 1;
          i < MAX_NUDGES && taken.overlap(Box.near(points.get(node), gap / 4)) > 0;
          i++) {
        double radius = gap * Math.sqrt(0.5 + i / 6.0);
        double angle = (i + node) * GOLDEN_ANGLE;
        points.set(node, home.plus(radius * Math.cos(angle), radius * Math.sin(angle)));
      }
      taken.add(Box.near(points.get(node), gap / 4));
    }
  }
}
