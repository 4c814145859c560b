package copse.core.protocol;

import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import java.util.Optional;

/**
 * What one router knows of a group. The version is always one that was committed.
 *
 * @param plan the version's structure, if known and worth sending
 * @param condition the worst that the router has heard of that structure
 */
public record Status(GroupVersion version, Optional<Plan> plan, Condition condition) {
  public static Status of(Plan plan) {
    return new Status(plan.version(), Optional.of(plan), Condition.INTACT);
  }

  public Status withoutPlan() {
    return new Status(version, Optional.empty(), condition);
  }
}
