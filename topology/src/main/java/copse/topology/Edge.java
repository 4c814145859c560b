package copse.topology;

/** The link between two routers that counts: the cheapest of their circuits. */
public record Edge(Circuit circuit, long cost) {
  public Router a() {
    return circuit.a();
  }

  public Router b() {
    return circuit.b();
  }
}
