package copse.core.value;

import java.util.List;
import java.util.Set;

/**
 * A port that has too little free for a booking.
 *
 * @param holders the groups there that the booking may displace
 */
public record Shortage(Bandwidth lacking, List<Holder> holders) {
  /** A group, and what it holds on the port. */
  public record Holder(GroupId group, Priority priority, Bandwidth held) {}

  public boolean isMetWithout(Set<GroupId> displaced) {
    return !lacking.exceeds(
        holders.stream()
            .filter(holder -> displaced.contains(holder.group))
            .map(Holder::held)
            .reduce(Bandwidth.ZERO, Bandwidth::plus));
  }
}
