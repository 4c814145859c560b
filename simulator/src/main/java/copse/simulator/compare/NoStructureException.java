package copse.simulator.compare;

/** A sound request that the network cannot serve. The message says why. */
public final class NoStructureException extends Exception {
  private static final long serialVersionUID = 1;

  NoStructureException(String why) {
    super(why);
  }
}
