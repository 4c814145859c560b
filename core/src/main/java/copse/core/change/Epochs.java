package copse.core.change;

import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.runtime.NodeContext;
import copse.core.value.GroupId;
import copse.core.value.Phase;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Numbers the epochs that this router authors. Each is later than its base whatever the clock says,
 * and none is used twice, in this run or another.
 */
final class Epochs {
  private final NodeContext context;
  private final Registry registry;

  /** Each group's last number, for as long as the next could otherwise repeat it. */
  private final Map<GroupId, Long> last = new HashMap<>();

  Epochs(NodeContext context, Registry registry) {
    this.context = context;
    this.registry = registry;
  }

  Epoch next(Intent intent, Phase phase) {
    Optional<Epoch> base = intent.base().map(GroupVersion::epoch);
    long floor =
        Math.max(
            last.getOrDefault(intent.group(), 0L),
            base.map(epoch -> Math.max(epoch.revision(), epoch.build())).orElse(0L));
    long stamp = context.ofThisRun(Math.max(floor + 1, context.now().toEpochMilli()));
    last.put(intent.group(), stamp);
    return new Epoch(
        intent.isRepair() ? base.orElseThrow().revision() : stamp, stamp, context.self(), phase);
  }

  /** Forgets the numbers that the clock has passed, and those of groups that are gone. */
  void expire() {
    long now = context.now().toEpochMilli();
    last.entrySet().removeIf(used -> used.getValue() < now || isGone(registry.get(used.getKey())));
  }

  private static boolean isGone(Group group) {
    return group.version().isPresent() && group.live().isEmpty();
  }
}
