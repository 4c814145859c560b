package copse.allocator.layout;

import copse.core.value.Prefix;
import java.util.List;

/**
 * The settings that a running allocator can take over.
 *
 * @param pastFirewall the multicast that the router carries although its firewall could drop it
 */
public record KernelSettings(List<PortSettings> ports, List<Prefix> pastFirewall) {}
