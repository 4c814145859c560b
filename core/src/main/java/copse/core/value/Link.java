package copse.core.value;

import java.util.function.Function;

/** An undirected link between two routers, with {@code a < b}. */
public record Link(NodeId a, NodeId b) implements Comparable<Link> {
  public Link {
    if (a.compareTo(b) >= 0) {
      throw new IllegalArgumentException("a link's ends must ascend: " + a + ", " + b);
    }
  }

  public static Link between(NodeId one, NodeId other) {
    return one.compareTo(other) < 0 ? new Link(one, other) : new Link(other, one);
  }

  public NodeId opposite(NodeId end) {
    return end.equals(a) ? b : a;
  }

  public String describe(Function<NodeId, String> names) {
    return names.apply(a) + " - " + names.apply(b);
  }

  @Override
  public int compareTo(Link other) {
    int order = a.compareTo(other.a);
    return order != 0 ? order : b.compareTo(other.b);
  }
}
