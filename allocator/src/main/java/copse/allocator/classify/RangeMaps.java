package copse.allocator.classify;

import copse.allocator.nftables.ElementBatch;
import copse.allocator.nftables.NftTables;
import copse.allocator.nftables.Span;
import copse.allocator.nftables.Value;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the kernel's maps of ranges as the {@link Layers} have them. */
final class RangeMaps {
  private final NftTables tables;
  private final Layers layers;

  /** What is left of each destination that routing has taken parts of. */
  private Map<Range, List<Span>> remnants = Map.of();

  /** As last written. */
  private final Map<Range, Written> held = new HashMap<>();

  private record Written(Layers.Layer layer, Map<Span, Value> spans) {}

  RangeMaps(NftTables tables, Layers layers) {
    this.tables = tables;
    this.layers = layers;
  }

  /** Returns the ranges that this changes, to be written. */
  Set<Range> narrow(Map<Prefix, List<Span>> destinations) {
    Map<Range, List<Span>> before = remnants;
    remnants = new HashMap<>();
    destinations.forEach((prefix, spans) -> remnants.put(Range.destination(prefix), spans));
    return Stream.concat(before.keySet().stream(), remnants.keySet().stream())
        .filter(range -> !Objects.equals(before.get(range), remnants.get(range)))
        .collect(Collectors.toSet());
  }

  /** Adds, changes or deletes these ranges. It trusts that the kernel has what was last written. */
  void write(ElementBatch batch, Collection<Range> ranges) throws KernelException {
    Map<Layers.Layer, Map<Span, Value>> before = new HashMap<>();
    Map<Layers.Layer, Map<Span, Value>> after = new HashMap<>();
    for (Range range : ranges) {
      gather(held.remove(range), before);
      gather(layers.holds(range) ? want(range) : null, after);
    }
    Set<Layers.Layer> touched = new HashSet<>(before.keySet());
    touched.addAll(after.keySet());
    for (Layers.Layer layer : touched) {
      batch.changeSpans(
          layer.map(), before.getOrDefault(layer, Map.of()), after.getOrDefault(layer, Map.of()));
    }
  }

  /** Reads every map, and returns how many it had to put right. */
  int reconcile() throws KernelException {
    held.clear();
    int repaired = 0;
    for (Layers.Layer layer : layers.all()) {
      Map<Span, Value> wanted = new LinkedHashMap<>();
      layers.in(layer).forEach(range -> wanted.putAll(want(range).spans));
      Map<Span, Value> found = tables.spans(layer.map());
      if (!found.equals(wanted)) {
        repaired++;
        try {
          tables.batch().changeSpans(layer.map(), found, wanted).commit();
        } catch (KernelException tangled) {
          tables.batch().flush(layer.map()).changeSpans(layer.map(), Map.of(), wanted).commit();
        }
      }
    }
    return repaired;
  }

  /** How many of these the kernel lacks, wholly or in part. */
  int missing(Collection<Range> ranges) throws KernelException {
    Map<Layers.Layer, Map<Span, Value>> found = new HashMap<>();
    int missing = 0;
    for (Range range : ranges) {
      Layers.Layer layer = layers.of(range);
      Map<Span, Value> spans =
          found.containsKey(layer) ? found.get(layer) : tables.spans(layer.map());
      found.put(layer, spans);
      missing += spans.entrySet().containsAll(spansOf(range).entrySet()) ? 0 : 1;
    }
    return missing;
  }

  private Written want(Range range) {
    Written written = new Written(layers.of(range), spansOf(range));
    held.put(range, written);
    return written;
  }

  private Map<Span, Value> spansOf(Range range) {
    Value value = range.value();
    return remnants.getOrDefault(range, List.of(range.span())).stream()
        .collect(Collectors.toUnmodifiableMap(span -> span, span -> value));
  }

  private static void gather(@Nullable Written range, Map<Layers.Layer, Map<Span, Value>> into) {
    if (range != null) {
      into.computeIfAbsent(range.layer, layer -> new HashMap<>()).putAll(range.spans);
    }
  }
}
