package copse.core.upkeep;

import copse.core.group.Charter;
import copse.core.network.Courier;
import copse.core.protocol.Claim;
import copse.core.runtime.Agenda;
import copse.core.runtime.Router;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Keeps the other members told of the repairs that this router has taken on. A member gets one
 * message for all its groups, and ever more seldom, so claims add little to a crowded network.
 */
final class Claims {
  /** New claims wait this long for company, and as long again for each that stands already. */
  private static final Duration GATHERING = Duration.ofMillis(50);

  private static final int MOST_GATHERINGS = 15;
  private static final Duration FIRST_RENEWAL = Duration.ofSeconds(2);
  private static final Duration FIRST_TERM = Duration.ofSeconds(3);

  private final Router router;
  private final Agenda agenda;
  private final Courier courier;
  private final SortedMap<GroupId, List<NodeId>> members = new TreeMap<>();
  private final Set<GroupId> untold = new TreeSet<>();
  private Agenda.Timer renewal;

  Claims(Router router, Courier courier) {
    this.router = router;
    this.agenda = router.agenda();
    this.courier = courier;
    renewal = agenda.idle();
  }

  /** How much longer a member holds back for a claim. It outlasts the wait for the next renewal. */
  static Duration term(Duration heldSoFar) {
    return FIRST_TERM.plus(heldSoFar);
  }

  void make(Charter charter) {
    if (untold.isEmpty()) {
      agenda.after(
          GATHERING.multipliedBy(1L + Math.min(members.size(), MOST_GATHERINGS)),
          () -> tell(untold));
    }
    untold.add(charter.id());
    members.put(charter.id(), charter.spec().nodes());
    if (agenda.now().plus(FIRST_RENEWAL).isBefore(renewal.due())) {
      renewAfter(FIRST_RENEWAL);
    }
  }

  boolean isMade(GroupId group) {
    return members.containsKey(group);
  }

  /** Lets the claim lapse. */
  void drop(GroupId group) {
    members.remove(group);
    untold.remove(group);
    if (members.isEmpty()) {
      renewal.cancel();
      renewal = agenda.idle();
    }
  }

  private void renewAfter(Duration gap) {
    renewal.cancel();
    renewal =
        agenda.after(
            gap,
            () -> {
              tell(members.keySet());
              renewAfter(gap.multipliedBy(2));
            });
  }

  private void tell(Set<GroupId> groups) {
    Map<NodeId, List<GroupId>> byMember = new TreeMap<>();
    for (GroupId group : groups) {
      for (NodeId member : Objects.requireNonNull(members.get(group))) {
        byMember.computeIfAbsent(member, first -> new ArrayList<>()).add(group);
      }
    }
    untold.clear();
    byMember.forEach(
        (member, its) -> {
          if (!member.equals(router.self()) && router.canReach(member)) {
            courier.post(member, new Claim(its));
          }
        });
  }
}
