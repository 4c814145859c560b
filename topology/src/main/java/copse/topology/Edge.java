package copse.topology;

import copse.core.value.Link;

/** The link between two routers that counts: the cheapest of their circuits. */
public record Edge(Circuit circuit, long cost) {
  public Router a() {
    return circuit.a();
  }

  public Router b() {
    return circuit.b();
  }

  /** What the algorithms call this link. */
  public Link link() {
    return new Link(a().nodeId(), b().nodeId());
  }
}
