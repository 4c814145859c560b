package copse.core.api;

import copse.core.network.Adjacency;
import copse.core.value.Bandwidth;
import copse.core.value.Duplex;
import copse.core.value.Refusal;
import java.util.List;
import java.util.Optional;

/**
 * One link as its router sees it. {@code free} allows for the far end and for others on the port.
 *
 * @param fault why the port at either end is unusable
 */
public record LinkView(
    Adjacency adjacency,
    Duplex reserved,
    Bandwidth free,
    Optional<Refusal> fault,
    boolean drained,
    boolean damped,
    List<String> groups) {}
