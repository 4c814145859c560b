package copse.core.value;

/** What a group asks of each of its links. What it already holds there counts as free for it. */
public record Demand(GroupId group, Bandwidth bandwidth, boolean exclusive, Features needs) {
  public static Demand of(GroupId group, GroupSpec spec) {
    return new Demand(group, spec.bandwidth(), spec.exclusive(), spec.needs());
  }
}
