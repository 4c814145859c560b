package copse.agent.doctor;

import java.util.Optional;

/**
 * The outcome of one check.
 *
 * @param check a fixed word, which scripts may match
 * @param fix present unless all is well
 */
public record Finding(String check, Status status, String message, Optional<String> fix) {
  /** A failure keeps groups from working. A warning may. */
  public enum Status {
    OK,
    WARNING,
    FAILURE
  }

  public static Finding ok(String check, String message) {
    return new Finding(check, Status.OK, message, Optional.empty());
  }

  public static Finding warning(String check, String message, String fix) {
    return new Finding(check, Status.WARNING, message, Optional.of(fix));
  }

  public static Finding failure(String check, String message, String fix) {
    return new Finding(check, Status.FAILURE, message, Optional.of(fix));
  }

  /** Takes the fix from a problem worded as "cause; remedy", where it has one. */
  public static Finding of(String check, Status status, String problem, String otherFix) {
    String[] parts = problem.split("; ", 2);
    return new Finding(
        check, status, parts[0], Optional.of(parts.length > 1 ? parts[1] : otherFix));
  }
}
