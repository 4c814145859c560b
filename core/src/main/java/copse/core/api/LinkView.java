package copse.core.api;

import copse.core.network.Adjacency;
import copse.core.value.Bandwidth;
import copse.core.value.Duplex;
import java.util.List;

/**
 * One link as its router sees it. {@code free} allows for the far end and for others on the port.
 */
public record LinkView(
    Adjacency adjacency,
    Duplex reserved,
    Bandwidth free,
    boolean drained,
    boolean damped,
    List<String> groups) {}
