package copse.agent.tls;

import java.util.Arrays;
import java.util.Locale;

/** What a client of the admin API may do. */
public enum Role {
  READ_ONLY,
  /** It may read everything, and change the groups of its {@link Grant}. */
  OPERATOR,
  ADMIN;

  public static Role parse(String text) {
    return Arrays.stream(values())
        .filter(role -> role.label().equalsIgnoreCase(text))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "unknown role '" + text + "'; use read-only, operator or admin"));
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The organisational unit (OU) that grants this role in a certificate's subject. */
  String unit() {
    return "copse-" + label();
  }
}
