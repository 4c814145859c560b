package copse.core.protocol;

import copse.core.network.Message;
import java.util.List;

/**
 * Several {@link Health}s in one message: all on a link whose digests differ, or a burst of news.
 */
public record Holdings(List<Health> structures) implements Message.Direct {}
