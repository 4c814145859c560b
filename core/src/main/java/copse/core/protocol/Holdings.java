package copse.core.protocol;

import copse.core.network.Message;
import java.util.List;

/** Structures that the sender holds on the link, listed because the digests differed. */
public record Holdings(List<Health> structures) implements Message.Direct {}
