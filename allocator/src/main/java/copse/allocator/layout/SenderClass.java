package copse.allocator.layout;

import copse.core.api.Reservation;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Locale;

/** What one of a group's classes is for: a member's traffic, or one kind of it. */
public record SenderClass(NodeId member, Kind kind) {
  /** A member of a group with multicast has a class for each kind, since that has first claim. */
  public enum Kind {
    ALL,
    UNICAST,
    MULTICAST
  }

  /** Those that a member of the group has, if it has a rate. The first is its unicast's. */
  public static List<SenderClass> of(NodeId member, Reservation reservation) {
    return reservation.selector().multicast().isEmpty()
        ? List.of(new SenderClass(member, Kind.ALL))
        : List.of(new SenderClass(member, Kind.UNICAST), new SenderClass(member, Kind.MULTICAST));
  }

  /** How the kernel's comments name it. */
  public String label() {
    return member + " " + kind.name().toLowerCase(Locale.ROOT);
  }
}
