package copse.core.protocol;

import copse.core.network.Message;
import copse.core.value.Bandwidth;
import java.util.Optional;

/**
 * Renews the lease of every reservation on a link at once.
 *
 * @param digest sums up the structures that the sender holds on the link
 * @param offer what groups may reserve toward the receiver in all
 * @param fault why the sender's port offers nothing, if that is not for being full
 */
public record Refresh(long digest, Bandwidth offer, Optional<String> fault, boolean drained)
    implements Message.Direct {}
