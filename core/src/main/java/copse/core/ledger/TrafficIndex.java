package copse.core.ledger;

import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import copse.core.value.Term;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/**
 * Finds the groups that would steer the same packets as another at the same time, without visiting
 * those of other sites.
 */
public final class TrafficIndex {
  private final NavigableMap<Prefix, Set<Site>> sites = new TreeMap<>();
  private final SortedMap<Integer, Integer> sitesByLength = new TreeMap<>();
  private final Map<GroupId, Entry> indexed = new HashMap<>();
  private final SortedMap<GroupId, Entry> multicasting = new TreeMap<>();

  /** A group that claims traffic for a time. One that borrows its links keeps its claim whole. */
  public record Claimant(GroupId group, GroupSpec spec, Term term) {
    public Claimant {
      term = new Term(term.schedule(), term.phase().promised());
    }
  }

  private record Entry(Claimant claimant, Slots slots) {}

  /** A member of some group. */
  private record Site(GroupId group, NodeId node) {}

  /**
   * A prefix of our member {@code ours} that overlaps one of another group's member {@code theirs}.
   */
  private record Overlap(NodeId ours, NodeId theirs, Prefix prefix) {}

  /** Replaces what is listed for a group. */
  public void put(GroupId group, Optional<Claimant> claimant) {
    if (!claimant.equals(Optional.ofNullable(indexed.get(group)).map(Entry::claimant))) {
      Optional.ofNullable(indexed.remove(group)).ifPresent(this::remove);
      claimant.ifPresent(next -> add(new Entry(next, Slots.of(next.term))));
    }
  }

  TrafficIndex copy() {
    TrafficIndex copy = new TrafficIndex();
    indexed.values().forEach(copy::add);
    return copy;
  }

  /** The other groups that carry some of this one's traffic meanwhile. */
  public Set<GroupId> rivals(Claimant wanted) {
    Slots slots = Slots.of(wanted.term);
    return conflicts(wanted, slots::meets).keySet();
  }

  /** Why a group cannot exist beside those listed. */
  public Optional<Refusal> conflict(Claimant wanted) {
    Slots slots = Slots.of(wanted.term);
    SortedMap<GroupId, Refusal> conflicts = conflicts(wanted, slots::meets);
    if (conflicts.isEmpty()) {
      return Optional.empty();
    }
    Entry holder = entry(conflicts.firstKey());
    Refusal claimed = Objects.requireNonNull(conflicts.get(conflicts.firstKey()));
    if (!wanted.term.isBooked() && !holder.claimant.term.isBooked()) {
      return Optional.of(claimed);
    }
    return Optional.of(
        Clashes.booked(
            claimed,
            conflicts.firstKey(),
            holder.slots.firstShared(slots).orElseThrow(),
            wanted.group,
            wanted.term,
            Slots.union(
                conflicts(wanted, any -> true).keySet().stream()
                    .map(other -> entry(other).slots))));
  }

  /** Each with an example. */
  private SortedMap<GroupId, Refusal> conflicts(Claimant wanted, Predicate<Slots> isMeanwhile) {
    GroupId group = wanted.group;
    GroupSpec spec = wanted.spec;
    SortedMap<GroupId, Refusal> conflicts =
        sharingFlows(
            group,
            spec,
            other ->
                isMeanwhile.test(other.slots)
                    && spec.selector().clashesWith(other.claimant.spec.selector()));
    for (Prefix range : spec.selector().multicast()) {
      multicasting.forEach(
          (other, entry) -> {
            GroupSpec theirs = entry.claimant.spec;
            if (!other.equals(group)
                && theirs.selector().multicast().stream().anyMatch(range::overlaps)
                && isMeanwhile.test(entry.slots)) {
              sharedSite(spec, other, theirs)
                  .ifPresent(
                      site ->
                          conflicts.put(
                              other,
                              new Refusal.TrafficClaimed(
                                  group.name(), other.name(), site, range, false)));
            }
          });
    }
    return conflicts;
  }

  private Entry entry(GroupId group) {
    return Objects.requireNonNull(indexed.get(group));
  }

  /** A prefix of ours that the other group has too, or that lies behind one of its routers. */
  private Optional<Prefix> sharedSite(GroupSpec ours, GroupId other, GroupSpec theirs) {
    Set<NodeId> routers = new HashSet<>(theirs.nodes());
    return ours.members().stream()
        .flatMap(
            member ->
                member.prefixes().stream()
                    .filter(
                        prefix ->
                            routers.contains(member.node())
                                || overlapping(prefix).stream()
                                    .anyMatch(site -> site.group.equals(other))))
        .findFirst();
  }

  /** The other groups that carry unicast between two of these members. */
  private SortedMap<GroupId, Refusal> sharingFlows(
      GroupId group, GroupSpec spec, Predicate<Entry> matters) {
    SortedMap<GroupId, Refusal> conflicts = new TreeMap<>();
    Map<GroupId, List<Overlap>> overlaps = new HashMap<>();
    boolean hasMulticast = !spec.selector().multicast().isEmpty();
    for (Member member : spec.members()) {
      for (Prefix prefix : member.prefixes()) {
        for (Site site : overlapping(prefix)) {
          if (site.group.equals(group) || !matters.test(entry(site.group))) {
            continue;
          }
          List<Overlap> earlier = overlaps.computeIfAbsent(site.group, key -> new ArrayList<>(2));
          for (Overlap other : earlier) {
            if (!other.ours.equals(member.node())
                && !other.theirs.equals(site.node)
                && other.prefix.sameFamily(prefix)) {
              conflicts.putIfAbsent(
                  site.group,
                  new Refusal.TrafficClaimed(
                      group.name(), site.group.name(), other.prefix, prefix, hasMulticast));
            }
          }
          earlier.add(new Overlap(member.node(), site.node, prefix));
        }
      }
    }
    return conflicts;
  }

  private void add(Entry entry) {
    Claimant claimant = entry.claimant;
    indexed.put(claimant.group, entry);
    if (!claimant.spec.selector().multicast().isEmpty()) {
      multicasting.put(claimant.group, entry);
    }
    forEachSite(claimant, this::add);
  }

  private void remove(Entry entry) {
    multicasting.remove(entry.claimant.group);
    forEachSite(entry.claimant, this::remove);
  }

  private static void forEachSite(Claimant claimant, BiConsumer<Prefix, Site> action) {
    for (Member member : claimant.spec.members()) {
      member
          .prefixes()
          .forEach(prefix -> action.accept(prefix, new Site(claimant.group, member.node())));
    }
  }

  private void add(Prefix prefix, Site site) {
    if (sites.computeIfAbsent(prefix, key -> new LinkedHashSet<>(2)).add(site)) {
      sitesByLength.merge(prefix.length(), 1, Integer::sum);
    }
  }

  private void remove(Prefix prefix, Site site) {
    Set<Site> present = sites.get(prefix);
    if (present != null && present.remove(site)) {
      sites.remove(prefix, Set.of());
      sitesByLength.computeIfPresent(
          prefix.length(), (length, count) -> count == 1 ? null : count - 1);
    }
  }

  private List<Site> overlapping(Prefix prefix) {
    List<Site> found = new ArrayList<>();
    for (int length : sitesByLength.headMap(prefix.length()).keySet()) {
      found.addAll(
          sites.getOrDefault(new Prefix(prefix.network().masked(length), length), Set.of()));
    }
    for (Map.Entry<Prefix, Set<Site>> inside : sites.tailMap(prefix, true).entrySet()) {
      if (!prefix.overlaps(inside.getKey())) {
        break;
      }
      found.addAll(inside.getValue());
    }
    return found;
  }
}
