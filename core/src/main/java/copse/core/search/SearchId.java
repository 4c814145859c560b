package copse.core.search;

import copse.core.value.NodeId;

/** One run of an algorithm. {@code initiator} is the member that started it and gets its result. */
public record SearchId(NodeId initiator, long serial) {}
