package copse.core.structure;

import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The outcome of a search. Nothing is reserved for it yet.
 *
 * @param standings one for each member that the structure connects
 * @param symmetric false if the search saw costs that differ by direction
 * @param detoured true if it went round an unusable link
 * @param messages what the search sent, one for each link crossed
 */
public record Blueprint(
    Structure structure,
    NodeId median,
    SortedMap<NodeId, Standing> standings,
    boolean symmetric,
    boolean detoured,
    long messages,
    Standby standby) {
  public Blueprint {
    standings = Collections.unmodifiableSortedMap(new TreeMap<>(standings));
  }

  public Blueprint(
      Structure structure,
      NodeId median,
      SortedMap<NodeId, Standing> standings,
      boolean symmetric,
      boolean detoured,
      long messages) {
    this(structure, median, standings, symmetric, detoured, messages, Standby.NONE);
  }

  public Blueprint with(Structure working, Standby spare) {
    return new Blueprint(working, median, standings, symmetric, detoured, messages, spare);
  }

  /** The working and the standby links. */
  public Structure reserved() {
    if (standby.links().links().isEmpty()) {
      return structure;
    }
    Map<Link, Distance> all = new TreeMap<>(standby.links().links());
    all.putAll(structure.links());
    return new Structure(all);
  }

  public Set<NodeId> members() {
    return standings.keySet();
  }
}
