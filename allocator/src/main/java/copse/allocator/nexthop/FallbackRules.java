package copse.allocator.nexthop;

import static copse.allocator.layout.RoutingNumbers.LAST_PRIORITY;
import static copse.allocator.layout.RoutingNumbers.TAG_BITS;

import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.PolicyRouting.Entry;
import copse.allocator.rtnetlink.PolicyRouting.Item;
import copse.allocator.rtnetlink.PolicyRouting.PrefixRule;
import copse.allocator.rtnetlink.PolicyRouting.SpecificRoutesRule;
import copse.core.value.GroupId;
import copse.core.value.Member;
import copse.core.value.Prefix;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The rules that give protected groups' sites a route for when routing has none. Without one the
 * reverse-path check drops their packets, and the router's own programs cannot send to them. They
 * come after all other rules. Beside a failure, each has a twin before a default route that leads
 * off the backbone, which would otherwise take the site's packets until routing converges.
 *
 * <p>It notes which rules have changed, so that one group's failover costs no look at the others'.
 */
public final class FallbackRules {
  private final RoutingNumbers numbers;
  private final Map<GroupId, Set<Entry>> byGroup = new HashMap<>();
  private final Map<Entry, Integer> users = new HashMap<>();
  private Set<Entry> changed = new HashSet<>();
  private Set<Prefix> barred = Set.of();
  private boolean precedeDefault;

  public FallbackRules(RoutingNumbers numbers) {
    this.numbers = numbers;
  }

  public void set(GroupId group, Optional<InstalledGroup> installed) {
    Set<Entry> rules =
        installed.filter(own -> own.reservation().outlastsRouting()).map(this::of).orElse(Set.of());
    Set<Entry> before = rules.isEmpty() ? byGroup.remove(group) : byGroup.put(group, rules);
    rules.forEach(rule -> count(rule, 1));
    if (before != null) {
      before.forEach(rule -> count(rule, -1));
    }
  }

  /** Says which sites the router's policy keeps all groups from. */
  void bar(Set<Prefix> sites) {
    if (!sites.equals(barred)) {
      barred = Set.copyOf(sites);
      changed.addAll(users.keySet());
    }
  }

  /**
   * Says whether they come before the default route, and returns the rules that this needs first.
   */
  List<Entry> precedeDefault(boolean precede) {
    if (precede != precedeDefault) {
      precedeDefault = precede;
      changed.addAll(users.keySet());
    }
    return Stream.of(Family.values())
        .filter(family -> precede && !users.isEmpty())
        .<Entry>map(family -> new SpecificRoutesRule(family, LAST_PRIORITY, TAG_BITS))
        .toList();
  }

  List<Entry> wanted() {
    return users.keySet().stream().filter(this::isWanted).toList();
  }

  private boolean isWanted(Entry entry) {
    return users.containsKey(entry)
        && entry instanceof PrefixRule rule
        && !barred.contains(rule.destination())
        && (precedeDefault || rule.priority() != LAST_PRIORITY);
  }

  /** Has every rule looked at again, those that were found in the kernel too. */
  public void doubt(Set<Item> found) {
    found.stream()
        .filter(PrefixRule.class::isInstance)
        .map(Entry.class::cast)
        .forEach(changed::add);
    changed.addAll(wanted());
  }

  /**
   * Of the rules that may have come or gone since the last call: whether to add or to delete each
   * that is not as wanted. Additions come first, so that a site always has one.
   */
  public Map<Entry, Boolean> takeChanges(Set<? extends Item> held) {
    Map<Entry, Boolean> changes = new LinkedHashMap<>();
    for (boolean add : List.of(true, false)) {
      for (Entry rule : changed) {
        if (isWanted(rule) == add && held.contains(rule) != add) {
          changes.put(rule, add);
        }
      }
    }
    changed = new HashSet<>();
    return changes;
  }

  private void count(Entry rule, int more) {
    users.merge(rule, more, (count, added) -> count + added == 0 ? null : count + added);
    changed.add(rule);
  }

  private Set<Entry> of(InstalledGroup group) {
    Set<Entry> rules = new HashSet<>();
    for (Member member : group.reservation().members()) {
      for (int slot : group.via(member.node()).map(group::slot).stream().toList()) {
        for (Prefix site : member.prefixes()) {
          if (site.length() > 0) {
            rules.add(
                new PrefixRule(numbers.table(slot), KernelNames.LAST_RESORT_PRIORITY, site, 0));
            rules.add(new PrefixRule(numbers.table(slot), LAST_PRIORITY, site, TAG_BITS));
          }
        }
      }
    }
    return rules;
  }
}
