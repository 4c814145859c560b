package copse.topology.picture;

import java.util.Collection;

/** A rectangle on the canvas. */
record Box(double left, double top, double width, double height) {
  static Box near(Point centre, double reach) {
    return new Box(centre.x() - reach, centre.y() - reach, 2 * reach, 2 * reach);
  }

  static Box around(Collection<Point> points) {
    double left = points.stream().mapToDouble(Point::x).min().orElse(0);
    double top = points.stream().mapToDouble(Point::y).min().orElse(0);
    return new Box(
        left,
        top,
        points.stream().mapToDouble(Point::x).max().orElse(0) - left,
        points.stream().mapToDouble(Point::y).max().orElse(0) - top);
  }

  Point nearestTo(Point point) {
    return new Point(
        Math.max(left, Math.min(point.x(), left + width)),
        Math.max(top, Math.min(point.y(), top + height)));
  }
}
