package copse.core.ledger;

import copse.core.value.Demand;
import copse.core.value.NodeId;
import java.util.Set;

/** A group's demand on the links to some neighbours. */
public record Booking(Demand demand, Set<NodeId> neighbours) {}
