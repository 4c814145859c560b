package copse.agent;

import copse.agent.wire.MessageCodec;
import copse.core.Node;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.SavedState;
import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.network.Adjacency;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Features;
import copse.core.value.NodeId;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Fails a protected group's links in a throwaway node, whose effects go nowhere.
 *
 * <p>Code that a JVM runs for the first time is loaded, linked and interpreted, which took each
 * router a tenth of a second. A failover may not come for months, and the first must be quick too.
 */
final class FailoverRehearsal {
  /** Enough for the compiler to take notice, unless the group is so large that fewer do. */
  private static final int MOST_ROUNDS = 100;

  private static final Duration LONGEST = Duration.ofMillis(300);

  private final NodeId self;
  private final StoredGroup group;
  private final List<Adjacency> links;

  FailoverRehearsal(NodeId self, Plan plan) {
    this.self = self;
    group =
        new StoredGroup(
            plan.version().id(),
            Optional.of(plan.version()),
            Optional.of(plan),
            Condition.INTACT,
            Optional.empty(),
            Optional.empty(),
            Set.of(),
            Optional.empty(),
            Set.of());
    links =
        plan.blueprint().reserved().paths().neighbours(self).stream()
            .map(
                next ->
                    new Adjacency(next, new Distance(1), true, next.toString(), Bandwidth.MAX, 1))
            .toList();
  }

  /** Returns how many messages it has passed on. */
  int run() {
    long start = System.nanoTime();
    int messages = 0;
    for (int round = 0;
        round < MOST_ROUNDS
            && !links.isEmpty()
            && (round < 2 || System.nanoTime() - start < LONGEST.toNanos());
        round++) {
      Adjacency lost = links.get(round % links.size());
      for (Effect effect :
          afterRest(network(links.stream().filter(link -> !link.equals(lost)).toList()))) {
        if (effect instanceof Effect.Send send) {
          messages++;
          MessageCodec.decodeIfKnown(MessageCodec.encode(send.message()), self)
              .ifPresent(news -> afterRest(new Event.Received(send.neighbour(), news)));
        }
      }
    }
    return messages;
  }

  /** The effects of an event on a node that holds the group whole. */
  private List<Effect> afterRest(Event event) {
    Instant now = group.id().created();
    Node node =
        new Node(self, Features.SUPPORTED, new SavedState(0, List.of(group), Set.of()), now);
    settle(node, now, network(links));
    return settle(node, now, event);
  }

  private static List<Effect> settle(Node node, Instant now, Event event) {
    List<Effect> effects = new ArrayList<>(node.handle(now, event));
    while (node.nextWakeUp().filter(due -> !due.isAfter(now)).isPresent()) {
      effects.addAll(node.handle(now, new Event.Tick()));
    }
    return effects;
  }

  private static Event network(List<Adjacency> working) {
    return new Event.NetworkChanged(to -> Optional.empty(), working);
  }
}
