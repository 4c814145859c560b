package copse.bench.simulated;

import copse.topology.Router;
import copse.topology.Topology;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;

/** Random groups, and means over them. */
public final class Sampling {
  private Sampling() {}

  /** The routers that groups are drawn from: the network's largest connected part. */
  public static List<Router> mainland(Topology topology) {
    return Collections.max(topology.parts(), Comparator.comparing(List::size));
  }

  /** So many different routers, in random order. */
  public static <R> List<R> group(List<R> routers, int size, Random random) {
    if (size < 2 || size > routers.size()) {
      throw new IllegalArgumentException(
          "no group of " + size + " among " + routers.size() + " routers");
    }
    return random.ints(0, routers.size()).distinct().limit(size).mapToObj(routers::get).toList();
  }

  static <T> double mean(Collection<T> samples, ToDoubleFunction<T> figure) {
    return samples.stream().mapToDouble(figure).average().orElseThrow();
  }
}
