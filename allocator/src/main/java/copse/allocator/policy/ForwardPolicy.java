package copse.allocator.policy;

import copse.allocator.nftables.Firewall;
import copse.allocator.rtnetlink.Family;
import copse.core.value.Prefix;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Whether the router may forward a range of multicast. Copies do not pass the firewall's forward
 * hook, so where that could drop anything, a range needs the operator's grant.
 */
public final class ForwardPolicy {
  public static final String GRANT_KEY = "multicast-past-firewall";

  /** The targets of iptables that let every packet go on. */
  private static final Set<String> HARMLESS_TARGETS =
      Set.of("CLASSIFY", "CONNMARK", "DSCP", "LOG", "MARK", "NFLOG", "TCPMSS", "TOS");

  private final Firewall firewall;
  private final Map<Family, Optional<String>> droppers = new EnumMap<>(Family.class);
  private List<Prefix> granted = List.of();

  public ForwardPolicy(Firewall firewall) {
    this.firewall = firewall;
  }

  public void grant(List<Prefix> ranges) {
    granted = List.copyOf(ranges);
  }

  /** Has the firewall read again when it is next needed. Returns whether it ever was. */
  public boolean doubt() {
    boolean wasRead = !droppers.isEmpty();
    droppers.clear();
    return wasRead;
  }

  /** The chain that could drop the range, unless it has a grant. */
  public Optional<String> barrier(Prefix range) {
    return granted.stream()
            .anyMatch(grant -> grant.length() <= range.length() && grant.overlaps(range))
        ? Optional.empty()
        : couldDrop(Family.of(range.network()));
  }

  /** A chain on the forward hook that could drop the family's packets. */
  public Optional<String> couldDrop(Family family) {
    return droppers.computeIfAbsent(family, this::dropper);
  }

  /** Words the ranges' {@link #barrier}s as "cause; remedy". */
  public Optional<String> explain(Map<Prefix, String> barriers) {
    List<Prefix> ranges = barriers.keySet().stream().sorted().toList();
    return ranges.stream()
        .findFirst()
        .map(
            first ->
                "its firewall could drop the multicast to %s (%s), and Copse's copies do not pass that hook, so it carries none; to allow it, put this line in its copsed.yaml and reload: %s: [%s]"
                    .formatted(
                        first,
                        barriers.get(first),
                        GRANT_KEY,
                        Stream.concat(granted.stream(), ranges.stream())
                            .map(each -> each.network().isV4() ? "" + each : "\"" + each + "\"")
                            .collect(Collectors.joining(", "))));
  }

  private Optional<String> dropper(Family family) {
    try {
      Optional<String> chain = firewall.couldDropForwarded(family, HARMLESS_TARGETS);
      return chain.isPresent() ? chain : LegacyIptables.of(family).couldDrop(HARMLESS_TARGETS);
    } catch (IOException unread) {
      return Optional.of("it cannot be read: " + unread.getMessage());
    }
  }
}
