package copse.core.search;

import copse.core.structure.Structure;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;

/** How a search ended. */
public sealed interface SearchResult {
  /** A structure of usable links that connects all members and meets the goal. */
  record Found(Structure structure) implements SearchResult {}

  /**
   * No structure.
   *
   * @param stranded members that cannot be served together with the median or the initiator; empty
   *     if no member is to blame
   */
  record Failed(Refusal refusal, List<NodeId> stranded) implements SearchResult {}
}
