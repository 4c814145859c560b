package copse.core.delivery;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Hazard;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;

/**
 * Asks the router what keeps a group's packets from their class. What routing brings about while it
 * converges soon passes, so a hazard counts only if a second look finds one too.
 */
final class Diagnoses {
  private final NodeContext context;
  private final PacedQueue queue;
  private final BiConsumer<GroupId, Optional<String>> found;

  /** Since when each look has found a hazard. */
  private final Map<GroupId, Instant> suspected = new HashMap<>();

  /** {@code found} is told of each hazard that counts, and of each look that finds none. */
  Diagnoses(NodeContext context, BiConsumer<GroupId, Optional<String>> found) {
    this.context = context;
    this.found = found;
    queue = new PacedQueue(context.scheduler(), 1, Timeouts.BETWEEN_DIAGNOSES, this::look);
  }

  void add(GroupId group) {
    queue.add(group);
  }

  void forget(GroupId group) {
    queue.remove(group);
    suspected.remove(group);
  }

  private void look(GroupId group, Runnable done) {
    context.await(
        ticket -> new Effect.Diagnose(ticket, group),
        Event.Diagnosed.class,
        diagnosed -> {
          weigh(
              group,
              diagnosed.hazards().stream()
                  .filter(Hazard::impairs)
                  .map(Hazard::problem)
                  .findFirst());
          done.run();
        });
  }

  private void weigh(GroupId group, Optional<String> hazard) {
    Instant since = suspected.get(group);
    if (hazard.isEmpty()) {
      suspected.remove(group);
      found.accept(group, hazard);
    } else if (since == null) {
      suspected.put(group, context.now());
      context.scheduler().after(Timeouts.STALL, () -> add(group));
    } else if (context.scheduler().hasPassed(Timeouts.STALL, since)) {
      found.accept(group, hazard);
    }
  }
}
