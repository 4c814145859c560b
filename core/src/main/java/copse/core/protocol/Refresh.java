package copse.core.protocol;

import copse.core.network.Message;
import copse.core.value.Bandwidth;

/**
 * Renews the lease of every reservation on a link at once.
 *
 * @param digest sums up the structures that the sender holds on the link
 * @param offer what groups may reserve toward the receiver in all
 */
public record Refresh(long digest, Bandwidth offer, boolean drained) implements Message.Direct {}
