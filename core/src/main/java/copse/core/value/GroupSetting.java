package copse.core.value;

import java.util.List;

/** The parts of a {@link GroupSpec} that can be set on their own. */
public enum GroupSetting {
  /** With their prefixes and rates, or the bandwidth. */
  MEMBERS,
  MATCHES,
  MULTICAST,
  ALGORITHM,
  ALPHA,
  PAIR_STRETCH,
  ALLOW_DETOUR,
  PROTECTION,
  EXCLUSIVE,
  LIFETIME,
  PRIORITY,
  POLICE,
  DELIVER,
  MAX_DELAY,
  AVOID,
  TWIN,
  SCHEDULE,
  /** The file that owns the group. */
  FILE;

  /** A value that is equal in two groups if this setting is. */
  public Object in(GroupSpec spec) {
    return switch (this) {
      case MEMBERS -> List.of(spec.members(), spec.rates());
      case MATCHES -> spec.selector().matches();
      case MULTICAST -> spec.selector().primary();
      case ALGORITHM -> spec.goal().algorithm();
      case ALPHA -> spec.goal().givenAlpha();
      case PAIR_STRETCH -> spec.goal().pairStretch();
      case ALLOW_DETOUR -> spec.goal().allowDetour();
      case PROTECTION -> spec.goal().protection();
      case EXCLUSIVE -> spec.exclusive();
      case LIFETIME -> spec.lifetime();
      case PRIORITY -> spec.priority();
      case POLICE -> spec.police();
      case DELIVER -> spec.selector().deliver();
      case MAX_DELAY -> spec.goal().maxDelay();
      case AVOID -> spec.goal().avoid();
      case SCHEDULE -> spec.schedule();
      case FILE -> spec.origin().file();
      case TWIN -> spec.selector().twin();
    };
  }
}
