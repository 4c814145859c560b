package copse.cli.output;

/** A well-formed call that was refused or failed. The user sees the message, and exit code 1. */
public class Failure extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Failure(String message) {
    super(message);
  }

  public Failure(String message, Throwable cause) {
    super(message, cause);
  }
}
