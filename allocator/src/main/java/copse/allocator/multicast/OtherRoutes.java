package copse.allocator.multicast;

import copse.allocator.lan.ProcNet;
import copse.core.value.Address;
import copse.core.value.Prefix;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The kernel's own multicast routes, as PIM or smcroute makes them. A group that carried their
 * addresses too would double them at its members and take them from all other sites.
 */
public final class OtherRoutes {
  private static final Logger LOG = LoggerFactory.getLogger(OtherRoutes.class);

  /** One reading serves all the groups that are looked at together. */
  private static final Duration FRESH = Duration.ofMillis(200);

  private NavigableSet<Address> routed = new TreeSet<>();
  private long readNanos = System.nanoTime() - FRESH.toNanos();

  /** The addresses of the ranges that they forward. */
  public Set<Address> within(List<Prefix> ranges) {
    if (!ranges.isEmpty() && System.nanoTime() - readNanos >= FRESH.toNanos()) {
      try {
        routed = new TreeSet<>(ProcNet.routedAddresses());
      } catch (IOException unread) {
        LOG.warn("Cannot read the kernel's multicast routes: {}", unread.toString());
      }
      readNanos = System.nanoTime();
    }
    return ranges.stream()
        .flatMap(range -> routed.tailSet(range.network()).stream().takeWhile(range::contains))
        .collect(Collectors.toSet());
  }

  /** Words such addresses as "cause; remedy". */
  public static Optional<String> explain(Collection<Address> addresses) {
    return addresses.stream()
        .min(Address::compareTo)
        .map(
            first ->
                "a multicast route of the kernel's, as PIM or smcroute makes it, forwards %s, so the group carries none of that; give the group another range, or keep that program out of this one"
                    .formatted(first));
  }
}
