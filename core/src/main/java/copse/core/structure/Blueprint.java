package copse.core.structure;

import copse.core.value.NodeId;
import java.util.Collections;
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
    long messages) {
  public Blueprint {
    standings = Collections.unmodifiableSortedMap(new TreeMap<>(standings));
  }

  public Set<NodeId> members() {
    return standings.keySet();
  }
}
