package copse.agent.doctor;

import copse.agent.config.Config;
import copse.agent.tls.Credentials;
import java.io.IOException;
import java.time.Instant;

/** Whether the router's certificate will be accepted, and for how long. */
final class Certificates {
  static final String CHECK = "certificate";

  private static final String RENEW = "issue this router a new certificate with 'copse pki'";

  private Certificates() {}

  static Diagnosis check(Config config, Instant now) {
    if (config.tls().isEmpty()) {
      return Diagnosis.warning(
          CHECK,
          "the config says insecure, so anyone on a link can pose as an agent",
          "make certificates with 'copse pki', and name them under 'tls' in the config");
    }
    try {
      Instant expiry = Credentials.loadNode(config.tls().get(), config.id()).expiry();
      return expiry.isBefore(now.plus(Credentials.RENEWAL_NOTICE))
          ? Diagnosis.warning(CHECK, "valid only until " + expiry, RENEW)
          : Diagnosis.ok(CHECK, "valid until " + expiry);
    } catch (IOException e) {
      return Diagnosis.of(CHECK, Diagnosis.Status.FAILURE, String.valueOf(e.getMessage()), RENEW);
    }
  }
}
