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
 * The links that a search has chosen for a group: the paper's connection structure.
 *
 * @param working the links that carry the group while none has failed
 * @param standings one for each member that the structure connects
 * @param symmetric false if the search saw costs that differ by direction
 * @param detoured true if it went round an unusable link
 * @param messages what the search sent, one for each link crossed
 */
public record Structure(
    Subgraph working,
    NodeId median,
    SortedMap<NodeId, Standing> standings,
    boolean symmetric,
    boolean detoured,
    long messages,
    Standby standby) {
  public Structure {
    standings = Collections.unmodifiableSortedMap(new TreeMap<>(standings));
  }

  public Structure(
      Subgraph working,
      NodeId median,
      SortedMap<NodeId, Standing> standings,
      boolean symmetric,
      boolean detoured,
      long messages) {
    this(working, median, standings, symmetric, detoured, messages, Standby.NONE);
  }

  public Structure with(Subgraph carrying, Standby spare) {
    return new Structure(carrying, median, standings, symmetric, detoured, messages, spare);
  }

  /** The working and the standby links. */
  public Subgraph reserved() {
    if (standby.links().links().isEmpty()) {
      return working;
    }
    Map<Link, Distance> all = new TreeMap<>(standby.links().links());
    all.putAll(working.links());
    return new Subgraph(all);
  }

  public Set<NodeId> members() {
    return standings.keySet();
  }
}
