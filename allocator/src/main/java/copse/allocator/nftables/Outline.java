package copse.allocator.nftables;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * All of the tables but their elements.
 *
 * @param ordinary whether each is awake, and accepts by default
 * @param chains the signatures of each chain's rules
 */
public record Outline(
    Set<TableFamily> tables, boolean ordinary, Map<Name, List<String>> chains, Set<Name> sets) {
  public static final Outline NOTHING = of(List.of(), List.of());

  public static Outline of(List<Chain> chains, Collection<SetType> sets) {
    return new Outline(
        chains.stream().map(chain -> chain.name().table()).collect(Collectors.toSet()),
        true,
        chains.stream()
            .collect(
                Collectors.toMap(
                    Chain::name, chain -> chain.rules().stream().map(Rule::signature).toList())),
        sets.stream().map(SetType::name).collect(Collectors.toSet()));
  }
}
