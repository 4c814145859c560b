package copse.agent.doctor;

import copse.proto.admin.v1.HostFinding;
import java.util.Optional;

/**
 * The outcome of one check.
 *
 * @param check a fixed word, which scripts may match
 * @param fix present unless all is well
 */
public record Diagnosis(String check, Status status, String message, Optional<String> fix) {
  /** A failure keeps groups from working. A warning may. */
  public enum Status {
    OK,
    WARNING,
    FAILURE
  }

  public static Diagnosis ok(String check, String message) {
    return new Diagnosis(check, Status.OK, message, Optional.empty());
  }

  public static Diagnosis warning(String check, String message, String fix) {
    return new Diagnosis(check, Status.WARNING, message, Optional.of(fix));
  }

  public static Diagnosis failure(String check, String message, String fix) {
    return new Diagnosis(check, Status.FAILURE, message, Optional.of(fix));
  }

  /** Takes the fix from a problem worded as "cause; remedy", where it has one. */
  public static Diagnosis of(String check, Status status, String problem, String otherFix) {
    String[] parts = problem.split("; ", 2);
    return new Diagnosis(
        check, status, parts[0], Optional.of(parts.length > 1 ? parts[1] : otherFix));
  }

  public HostFinding encode() {
    return HostFinding.newBuilder()
        .setCheck(check)
        .setSeverity(
            switch (status) {
              case OK -> HostFinding.Severity.SEVERITY_OK;
              case WARNING -> HostFinding.Severity.SEVERITY_WARNING;
              case FAILURE -> HostFinding.Severity.SEVERITY_FAILURE;
            })
        .setMessage(message)
        .setFix(fix.orElse(""))
        .build();
  }

  /** A severity of a later release counts as a warning. */
  public static Diagnosis decode(HostFinding finding) {
    return new Diagnosis(
        finding.getCheck(),
        switch (finding.getSeverity()) {
          case SEVERITY_OK -> Status.OK;
          case SEVERITY_FAILURE -> Status.FAILURE;
          default -> Status.WARNING;
        },
        finding.getMessage(),
        Optional.of(finding.getFix()).filter(fix -> !fix.isEmpty()));
  }
}
