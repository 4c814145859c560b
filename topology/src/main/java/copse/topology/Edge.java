package copse.topology;

/** The link between two routers that counts: the cheapest of those listed. */
public record Edge(ListedLink listed, long cost) {
  public Router a() {
    return listed.a();
  }

  public Router b() {
    return listed.b();
  }
}
