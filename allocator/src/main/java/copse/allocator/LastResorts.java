package copse.allocator;

import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.rtnetlink.PolicyRouting.Entry;
import copse.allocator.rtnetlink.PolicyRouting.PrefixRule;
import copse.core.value.GroupId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The rules that give protected groups' sites a route for when routing has none. Without one the
 * reverse-path check drops their packets, and the router's own programs cannot send to them.
 *
 * <p>It notes which rules have changed, so that one group's failover costs no look at the others'.
 */
final class LastResorts {
  private final RoutingNumbers numbers;
  private final Map<GroupId, Set<Entry>> byGroup = new HashMap<>();
  private final Map<Entry, Integer> users = new HashMap<>();
  private Set<Entry> changed = new HashSet<>();

  LastResorts(RoutingNumbers numbers) {
    this.numbers = numbers;
  }

  void set(GroupId group, Optional<Footprint> footprint) {
    Set<Entry> rules =
        footprint.filter(own -> own.reservation().outlastsRouting()).map(this::of).orElse(Set.of());
    Set<Entry> before = rules.isEmpty() ? byGroup.remove(group) : byGroup.put(group, rules);
    rules.forEach(rule -> count(rule, 1));
    if (before != null) {
      before.forEach(rule -> count(rule, -1));
    }
  }

  Set<Entry> wanted() {
    return users.keySet();
  }

  /** Has every rule looked at again, those that were found in the kernel too. */
  void doubt(Set<Entry> found) {
    found.stream().filter(PrefixRule.class::isInstance).forEach(changed::add);
    changed.addAll(wanted());
  }

  /** The rules that may have come or gone since the last call. */
  Set<Entry> takeChanged() {
    Set<Entry> taken = changed;
    changed = new HashSet<>();
    return taken;
  }

  private void count(Entry rule, int more) {
    users.merge(rule, more, (count, added) -> count + added == 0 ? null : count + added);
    changed.add(rule);
  }

  private Set<Entry> of(Footprint group) {
    return group.nextHops().entrySet().stream()
        .filter(site -> site.getKey().length() > 0)
        .<Entry>map(
            site ->
                new PrefixRule(
                    numbers.table(Objects.requireNonNull(group.slots().get(site.getValue()))),
                    KernelNames.LAST_RESORT_PRIORITY,
                    site.getKey()))
        .collect(Collectors.toSet());
  }
}
