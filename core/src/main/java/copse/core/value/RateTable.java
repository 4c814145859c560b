package copse.core.value;

import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A rate for each member: the usual one, which a member that joins gets too, and the exceptions.
 */
public record RateTable(Bandwidth usual, SortedMap<NodeId, Bandwidth> exceptions) {
  /** Stands for no limit. */
  public static final Bandwidth UNLIMITED = Bandwidth.MAX;

  public RateTable {
    check(usual);
    exceptions.values().forEach(RateTable::check);
    SortedMap<NodeId, Bandwidth> differing = new TreeMap<>(exceptions);
    differing.values().removeIf(usual::equals);
    exceptions = Collections.unmodifiableSortedMap(differing);
  }

  public static RateTable of(Bandwidth everyone) {
    return new RateTable(everyone, Collections.emptySortedMap());
  }

  /** Returns a rate that a member may have, and refuses any other. */
  public static Bandwidth check(Bandwidth rate) {
    if (rate.exceeds(Bandwidth.MAX) || (!rate.isZero() && Limits.LEAST_BANDWIDTH.exceeds(rate))) {
      throw new IllegalArgumentException(
          "a member's rate must be 0, or "
              + Limits.LEAST_BANDWIDTH
              + " to "
              + Bandwidth.MAX
              + ", not "
              + rate);
    }
    return rate;
  }

  public Bandwidth rate(NodeId member) {
    return exceptions.getOrDefault(member, usual);
  }

  public Bandwidth total(Collection<NodeId> members) {
    return members.stream().map(this::rate).reduce(Bandwidth.ZERO, Bandwidth::plus);
  }

  /** The update that turns any table into this one. */
  public RateUpdate asUpdate() {
    return new RateUpdate(Optional.of(usual), exceptions);
  }

  public static String describe(Bandwidth rate) {
    return rate.equals(UNLIMITED) ? "unlimited" : rate.toString();
  }

  Stream<Bandwidth> values() {
    return Stream.concat(Stream.of(usual), exceptions.values().stream());
  }

  List<NodeId> aboveZero(Collection<NodeId> members) {
    return members.stream().filter(member -> !rate(member).isZero()).toList();
  }

  RateTable restrictedTo(Collection<NodeId> members) {
    SortedMap<NodeId, Bandwidth> kept = new TreeMap<>(exceptions);
    kept.keySet().retainAll(new HashSet<>(members));
    return new RateTable(usual, kept);
  }
}
