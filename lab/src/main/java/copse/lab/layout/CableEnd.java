package copse.lab.layout;

/** One end of a cable, on {@code router}, facing {@code neighbour}. */
public record CableEnd(Cable cable, LabRouter router, LabRouter neighbour) {
  /** 0 at the cable's end a, 1 at its end b. */
  public int side() {
    return router.index() == cable.a() ? 0 : 1;
  }

  /** The interface's name. */
  public String name() {
    return side() == 0 ? cable.aInterface() : cable.bInterface();
  }

  public CableEnd opposite() {
    return new CableEnd(cable, neighbour, router);
  }
}
