package copse.topology;

/**
 * What joins two routers: in each direction, the cheapest of the links listed.
 *
 * @param listed the cheapest in either direction
 * @param forth the cost from a to b
 */
public record Edge(ListedLink listed, long forth, long back) {
  public Router a() {
    return listed.a();
  }

  public Router b() {
    return listed.b();
  }

  /** The greater direction's, as agents count it. */
  public long cost() {
    return Math.max(forth, back);
  }
}
