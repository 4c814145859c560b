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
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Finds the groups that would steer the same packets as another at the same time, without visiting
 * those of other sites.
 */
public final class TrafficIndex {
  private final NavigableMap<Prefix, Sieve<Site>> sites = new TreeMap<>();
  private final SortedMap<Integer, Integer> sitesByLength = new TreeMap<>();
  private final Map<GroupId, Entry> indexed = new HashMap<>();

  /** One site stands for each group. */
  private final Sieve<Site> multicasting = new Sieve<>();

  /** A group that claims traffic for a time. One that borrows its links keeps its claim whole. */
  public record Claimant(GroupId group, GroupSpec spec, Term term) {
    public Claimant {
      term = new Term(term.schedule(), term.phase().promised());
    }
  }

  private record Entry(Claimant claimant, Slots slots, List<Site> sites) {}

  /** One prefix of a member of some group. Each is equal only to itself. */
  private static final class Site {
    final Entry entry;
    final NodeId node;
    final Prefix prefix;

    Site(Entry entry, NodeId node, Prefix prefix) {
      this.entry = entry;
      this.node = node;
      this.prefix = prefix;
    }
  }

  /**
   * A prefix of our member {@code ours} that overlaps one of another group's member {@code theirs}.
   */
  private record Overlap(NodeId ours, NodeId theirs, Prefix prefix) {}

  /** Replaces what is listed for a group. */
  public void put(GroupId group, Optional<Claimant> claimant) {
    if (!claimant.equals(Optional.ofNullable(indexed.get(group)).map(Entry::claimant))) {
      Optional.ofNullable(indexed.remove(group)).ifPresent(this::remove);
      claimant.ifPresent(next -> add(next, Slots.of(next.term)));
    }
  }

  TrafficIndex copy() {
    TrafficIndex copy = new TrafficIndex();
    indexed.values().forEach(entry -> copy.add(entry.claimant, entry.slots));
    return copy;
  }

  /** The other groups that carry some of this one's traffic meanwhile. */
  public Set<GroupId> rivals(Claimant wanted) {
    return conflicts(wanted, Slots.of(wanted.term)).keySet();
  }

  /** Why a group cannot exist beside those listed. */
  public Optional<Refusal> conflict(Claimant wanted) {
    Slots slots = Slots.of(wanted.term);
    SortedMap<GroupId, Refusal> conflicts = conflicts(wanted, slots);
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
                conflicts(wanted, Slots.ALWAYS).keySet().stream()
                    .map(other -> entry(other).slots))));
  }

  /** Each with an example. */
  private SortedMap<GroupId, Refusal> conflicts(Claimant wanted, Slots slots) {
    GroupId group = wanted.group;
    GroupSpec spec = wanted.spec;
    SortedMap<GroupId, Refusal> conflicts = sharingFlows(group, spec, slots);
    for (Prefix range : spec.selector().multicast()) {
      multicasting
          .like(Sieve.Outline.of(List.of(range), slots))
          .forEach(
              first -> {
                Claimant theirs = first.entry.claimant;
                if (!theirs.group.equals(group)
                    && theirs.spec.selector().multicast().stream().anyMatch(range::overlaps)
                    && slots.meets(first.entry.slots)) {
                  sharedSite(spec, theirs.spec)
                      .ifPresent(
                          site ->
                              conflicts.put(
                                  theirs.group,
                                  new Refusal.TrafficClaimed(
                                      group.name(), theirs.group.name(), site, range, false)));
                }
              });
    }
    return conflicts;
  }

  private Entry entry(GroupId group) {
    return Objects.requireNonNull(indexed.get(group));
  }

  /** A prefix of ours that the other group has too, or that lies behind one of its routers. */
  private static Optional<Prefix> sharedSite(GroupSpec ours, GroupSpec theirs) {
    Set<NodeId> routers = new HashSet<>(theirs.nodes());
    return ours.members().stream()
        .flatMap(
            member ->
                member.prefixes().stream()
                    .filter(
                        prefix ->
                            routers.contains(member.node())
                                || theirs.members().stream()
                                    .flatMap(site -> site.prefixes().stream())
                                    .anyMatch(prefix::overlaps)))
        .findFirst();
  }

  /** The other groups that carry unicast between two of these members. */
  private SortedMap<GroupId, Refusal> sharingFlows(GroupId group, GroupSpec spec, Slots slots) {
    Sieve.Outline outline = Sieve.Outline.of(spec.selector(), slots);
    SortedMap<GroupId, Refusal> conflicts = new TreeMap<>();
    Map<GroupId, List<Overlap>> overlaps = new HashMap<>();
    for (Member member : spec.members()) {
      // A flow has two ends, so the last member cannot begin one.
      boolean isLast = member.equals(spec.members().get(spec.members().size() - 1));
      for (Prefix prefix : isLast && overlaps.isEmpty() ? List.<Prefix>of() : member.prefixes()) {
        forEachOverlapping(
            prefix,
            outline,
            site -> {
              Claimant theirs = site.entry.claimant;
              if (theirs.group.equals(group)
                  || !spec.selector().clashesWith(theirs.spec.selector())
                  || !slots.meets(site.entry.slots)) {
                return;
              }
              List<Overlap> earlier =
                  overlaps.computeIfAbsent(theirs.group, key -> new ArrayList<>(2));
              for (Overlap other : earlier) {
                if (!other.ours.equals(member.node())
                    && !other.theirs.equals(site.node)
                    && other.prefix.sameFamily(prefix)) {
                  conflicts.putIfAbsent(
                      theirs.group,
                      new Refusal.TrafficClaimed(
                          group.name(),
                          theirs.group.name(),
                          other.prefix,
                          prefix,
                          !spec.selector().multicast().isEmpty()));
                }
              }
              earlier.add(new Overlap(member.node(), site.node, prefix));
            });
      }
    }
    return conflicts;
  }

  private void add(Claimant claimant, Slots slots) {
    Entry entry = new Entry(claimant, slots, new ArrayList<>(2));
    indexed.put(claimant.group, entry);
    Sieve.Outline outline = Sieve.Outline.of(claimant.spec.selector(), slots);
    for (Member member : claimant.spec.members()) {
      for (Prefix prefix : member.prefixes()) {
        Site site = new Site(entry, member.node(), prefix);
        entry.sites.add(site);
        sites.computeIfAbsent(prefix, first -> new Sieve<>()).add(site, outline);
        sitesByLength.merge(prefix.length(), 1, Integer::sum);
      }
    }
    List<Prefix> ranges = claimant.spec.selector().multicast();
    if (!ranges.isEmpty()) {
      multicasting.add(entry.sites.get(0), Sieve.Outline.of(ranges, slots));
    }
  }

  private void remove(Entry entry) {
    if (!entry.claimant.spec.selector().multicast().isEmpty()) {
      multicasting.remove(entry.sites.get(0));
    }
    for (Site site : entry.sites) {
      Sieve<Site> present = Objects.requireNonNull(sites.get(site.prefix));
      present.remove(site);
      if (present.isEmpty()) {
        sites.remove(site.prefix);
      }
      sitesByLength.computeIfPresent(
          site.prefix.length(), (length, count) -> count == 1 ? null : count - 1);
    }
  }

  private void forEachOverlapping(Prefix prefix, Sieve.Outline outline, Consumer<Site> action) {
    for (int length : sitesByLength.headMap(prefix.length()).keySet()) {
      Optional.ofNullable(sites.get(new Prefix(prefix.network().masked(length), length)))
          .ifPresent(wider -> wider.like(outline).forEach(action));
    }
    for (Map.Entry<Prefix, Sieve<Site>> inside : sites.tailMap(prefix, true).entrySet()) {
      if (!prefix.overlaps(inside.getKey())) {
        break;
      }
      inside.getValue().like(outline).forEach(action);
    }
  }
}
