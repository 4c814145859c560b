package copse.core.structure;

import copse.core.value.Distance;
import copse.core.value.Link;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A set of links with their costs. Immutable. */
public final class Subgraph {
  private final SortedMap<Link, Distance> links;

  public Subgraph(Map<Link, Distance> links) {
    if (links.containsValue(Distance.ZERO)) {
      throw new IllegalArgumentException("a link costs at least 1");
    }
    this.links = Collections.unmodifiableSortedMap(new TreeMap<>(links));
  }

  public SortedMap<Link, Distance> links() {
    return links;
  }

  /** The paper's W: the sum of the links' costs. */
  public Distance cost() {
    return links.values().stream().reduce(Distance.ZERO, Distance::plus);
  }

  /** An index for path queries. It takes time and memory to build, so keep it only while in use. */
  public Paths paths() {
    return new Paths(links);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Subgraph that && links.equals(that.links);
  }

  @Override
  public int hashCode() {
    return links.hashCode();
  }

  @Override
  public String toString() {
    return links.toString();
  }
}
