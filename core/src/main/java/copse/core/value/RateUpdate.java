package copse.core.value;

import java.util.Collection;
import java.util.Collections;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Rates as an operator gives them. With a usual rate they replace a {@link RateTable}; without one
 * they change only the members that they name.
 */
public record RateUpdate(Optional<Bandwidth> usual, SortedMap<NodeId, Bandwidth> named) {
  public static final RateUpdate NONE = new RateUpdate(Optional.empty(), new TreeMap<>());

  public RateUpdate {
    named = Collections.unmodifiableSortedMap(new TreeMap<>(named));
  }

  public boolean isEmpty() {
    return equals(NONE);
  }

  /** The same, with the usual rate given to these members alone. */
  public RateUpdate onlyFor(Collection<NodeId> members) {
    SortedMap<NodeId, Bandwidth> all = new TreeMap<>(named);
    usual.ifPresent(rate -> members.forEach(member -> all.putIfAbsent(member, rate)));
    return new RateUpdate(Optional.empty(), all);
  }

  RateTable applyTo(RateTable table) {
    SortedMap<NodeId, Bandwidth> exceptions = new TreeMap<>();
    if (usual.isEmpty()) {
      exceptions.putAll(table.exceptions());
    }
    exceptions.putAll(named);
    return new RateTable(usual.orElse(table.usual()), exceptions);
  }
}
