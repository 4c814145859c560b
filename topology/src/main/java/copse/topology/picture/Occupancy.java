package copse.topology.picture;

import java.util.HashSet;
import java.util.Set;
import java.util.stream.LongStream;

/** The parts of a canvas that are taken, to the nearest square cell. */
final class Occupancy {
  private final double cell;
  private final Set<Long> taken = new HashSet<>();

  Occupancy(double cell) {
    this.cell = cell;
  }

  void add(Box box) {
    cells(box).forEach(taken::add);
  }

  /** How many of the box's cells are taken. */
  long overlap(Box box) {
    return cells(box).filter(taken::contains).count();
  }

  private LongStream cells(Box box) {
    return span(box.left(), box.width())
        .flatMap(column -> span(box.top(), box.height()).map(row -> column * 1_000_003 + row));
  }

  private LongStream span(double from, double length) {
    return LongStream.rangeClosed(
        (long) Math.floor(from / cell), (long) Math.floor((from + length) / cell));
  }
}
