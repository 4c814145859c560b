package copse.core.value;

/** The rates on a link as one of its ends sees them: toward the neighbour, and from it. */
public record Duplex(Bandwidth out, Bandwidth in) {
  public static final Duplex ZERO = both(Bandwidth.ZERO);

  public static Duplex both(Bandwidth eachWay) {
    return new Duplex(eachWay, eachWay);
  }

  public Duplex plus(Duplex other) {
    return new Duplex(out.plus(other.out), in.plus(other.in));
  }

  /** The difference each way, or zero where {@code other} is the greater. */
  public Duplex minus(Duplex other) {
    return new Duplex(out.minus(other.out), in.minus(other.in));
  }

  /** As the other end sees them. */
  public Duplex reversed() {
    return new Duplex(in, out);
  }
}
