package copse.allocator.classify;

import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Span;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/**
 * Sorts the ranges in use into layers, within which none overlap. A layer is one map in the kernel,
 * so a router whose ranges are all apart needs one lookup, whatever their number and lengths.
 *
 * <p>A range keeps its layer for as long as it is used. A prefix inside another lies higher, which
 * makes it win, and by at least the difference of their lengths, which leaves room for any prefix
 * between them.
 */
final class Layers {
  /**
   * The layer of a range that overlaps none, with room below for those that may come to hold it.
   */
  static final int GROUND = 128;

  /** One map of the kernel. */
  record Layer(Range.Field field, int height) {
    SetType map() {
      return field.map(height);
    }
  }

  private final Map<Layer, NavigableMap<BigInteger, Range>> layers = new HashMap<>();
  private final Map<Range, Layer> places = new HashMap<>();
  private final Map<Range, Integer> users = new HashMap<>();

  Layer of(Range range) {
    return Objects.requireNonNull(places.get(range));
  }

  Set<Layer> all() {
    return layers.keySet();
  }

  boolean holds(Range range) {
    return places.containsKey(range);
  }

  Collection<Range> in(Layer layer) {
    return layers.getOrDefault(layer, Collections.emptyNavigableMap()).values();
  }

  /** Counts one more user. A new range gets the height wished for if that is allowed. */
  void acquire(Range range, int wished) {
    if (users.merge(range, 1, Integer::sum) == 1) {
      Layer layer = new Layer(range.field(), heightFor(range, wished));
      places.put(range, layer);
      layers.computeIfAbsent(layer, empty -> new TreeMap<>()).put(range.span().first(), range);
    }
  }

  void release(Range range) {
    if (users.computeIfPresent(range, (same, count) -> count == 1 ? null : count - 1) == null) {
      layers.computeIfPresent(
          Objects.requireNonNull(places.remove(range)),
          (layer, ranges) -> {
            ranges.remove(range.span().first());
            return ranges.isEmpty() ? null : ranges;
          });
    }
  }

  /** The allowed height nearest to the wish, but one in use before a new one. */
  private int heightFor(Range range, int wished) {
    int lowest = Integer.MIN_VALUE;
    int highest = Integer.MAX_VALUE;
    List<Integer> used = new ArrayList<>(List.of(wished));
    for (Layer layer : layers.keySet()) {
      if (layer.field() == range.field()) {
        used.add(layer.height());
        for (Range other : overlapping(layer, range.span())) {
          int longer = range.length() - other.length();
          if (longer >= 0) {
            lowest = Math.max(lowest, layer.height() + Math.max(1, longer));
          } else {
            highest = Math.min(highest, layer.height() + longer);
          }
        }
      }
    }
    used.sort(Comparator.comparingInt(height -> Math.abs(height - wished)));
    for (int height : used) {
      if (height >= lowest && height <= highest) {
        return height;
      }
    }
    return wished < lowest ? lowest : highest;
  }

  private List<Range> overlapping(Layer layer, Span span) {
    return Objects.requireNonNull(layers.get(layer))
        .headMap(span.last(), true)
        .descendingMap()
        .values()
        .stream()
        .takeWhile(other -> other.span().overlaps(span))
        .toList();
  }
}
