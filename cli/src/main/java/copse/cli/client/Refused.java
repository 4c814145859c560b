package copse.cli.client;

import copse.cli.output.Failure;

/** A call that an agent answered with a refusal. */
public final class Refused extends Failure {
  private static final long serialVersionUID = 1;

  private final String reason;

  public Refused(String reason, String message) {
    super(message);
    this.reason = reason;
  }

  /** The API's word for it. */
  public String reason() {
    return reason;
  }

  public boolean isNotFound() {
    return reason.equals("not_found");
  }
}
