package copse.agent.peer;

/** Why a connection ended, or never began. */
public enum Fault {
  /** Nothing answered, so the link itself may be broken. */
  UNREACHABLE(false),
  /** The router answered, but nothing listens on it. */
  NO_AGENT(false),
  /** One end hung up in the ordinary way. */
  CLOSED(false),
  /** This end had a frame over the limit, and the peer must not take its loss for silence. */
  UNSENDABLE(false),
  TIMEOUT(true),
  CERTIFICATE(true),
  IDENTITY(true),
  VERSION(true),
  MALFORMED(true),
  OVERSIZED(true),
  FLOOD(true);

  private final boolean rejection;

  Fault(boolean rejection) {
    this.rejection = rejection;
  }

  /** Whether the peer did something wrong. */
  public boolean isRejection() {
    return rejection;
  }
}
