package copse.core.value;

/**
 * The number of the protocol between agents. It rises with each release whose groups an older agent
 * would carry wrongly.
 *
 * <p>An operator's change gives a group the number of the agent that leads it, and a repair keeps
 * the number. No router whose agent has a lower one takes part in the group. So while a network is
 * being upgraded its standing groups are kept and repaired, and a change waits for its routers.
 */
public final class Protocol {
  /** This agent's. */
  public static final int NUMBER = 2;

  /** The lowest that it keeps a session with. */
  public static final int OLDEST = 1;

  private Protocol() {}
}
